"""The threads that run kernels, one for each core."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache
from itertools import islice
from typing import Any, TypeVar

import scipy.linalg  # noqa: F401  (loads the BLAS that kernels call, so that the controller finds it)
from threadpoolctl import ThreadpoolController

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

Job = TypeVar("Job")
Answer = TypeVar("Answer")


@cache
def _blas_libraries() -> list[Any]:
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


@cache
def _executor(process: int) -> ThreadPoolExecutor:
    """Keyed by process, because a forked child inherits the pool but not its threads."""
    return ThreadPoolExecutor(CORES, thread_name_prefix="damperstudio-pool")


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """BLAS's own threads slow small matrices down and fight the pool."""
    usual = [(library, library.get_num_threads()) for library in _blas_libraries()]
    try:
        for library, _ in usual:
            library.set_num_threads(1)
        yield
    finally:
        for library, threads in usual:
            library.set_num_threads(threads)


def as_finished(work: Callable[[Job], Answer], jobs: Sequence[Job]) -> Iterator[tuple[Job, Answer]]:
    """Each job with its answer, as it ends. Few are queued at once, so that leaving early leaves little running."""
    if len(jobs) == 1 or CORES == 1:
        yield from ((job, work(job)) for job in jobs)
        return
    waiting = iter(jobs)
    running: dict[Future[Answer], Job] = {}
    try:
        while True:
            for job in islice(waiting, 2 * CORES - len(running)):
                running[_executor(os.getpid()).submit(work, job)] = job
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    finally:
        for future in running:
            future.cancel()
