"""The threads that run kernels, one for each core."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache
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


def as_finished(
    work: Callable[[Job], Answer], jobs: Iterable[Job], more: Callable[[], Iterable[Job]] = tuple, ahead: int = 2
) -> Iterator[tuple[Job, Answer]]:
    """Each job with its answer, as it ends. `more` is asked for further jobs whenever a core is free.

    Only `ahead` jobs for each core are queued at once, which bounds the answers that wait in memory.
    """
    waiting = deque(jobs)
    running: dict[Future[Answer], Job] = {}
    try:
        while True:
            if not waiting and len(running) < CORES:
                waiting.extend(more())
            if not running and not waiting:
                return
            if not running and (len(waiting) == 1 or CORES == 1):
                yield waiting[0], work(waiting.popleft())
                continue
            while waiting and len(running) < ahead * CORES:
                job = waiting.popleft()
                running[_executor(os.getpid()).submit(work, job)] = job
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    finally:
        for future in running:
            future.cancel()
