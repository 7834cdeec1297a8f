"""Tells a caller that a kernel is being compiled. Light to import: numba loads only with the first kernel."""

from collections.abc import Callable

_watchers: list[Callable[[], None]] = []


def tell_watchers() -> None:
    for watcher in tuple(_watchers):
        watcher()


class WhenCompiling:
    """Within this context, `callback` is called whenever a kernel is not found in the cache."""

    def __init__(self, callback: Callable[[], None]) -> None:
        self.callback = callback

    def __enter__(self) -> None:
        _watchers.append(self.callback)

    def __exit__(self, *_: object) -> None:
        _watchers.remove(self.callback)
