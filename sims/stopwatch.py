"""A clock that stands still while numba compiles or loads compiled code."""

import threading
import time
from typing import Any

from numba.core import event


class _Compiling(threading.local):
    depth = 0
    since = 0.0
    seconds = 0.0


_compiling = _Compiling()


class _Listener(event.Listener):
    def on_start(self, _: Any) -> None:
        if not _compiling.depth:
            _compiling.since = time.perf_counter()
        _compiling.depth += 1

    def on_end(self, _: Any) -> None:
        _compiling.depth -= 1
        if not _compiling.depth:
            _compiling.seconds += time.perf_counter() - _compiling.since


event.register("numba:compiler_lock", _Listener())


def running_time() -> float:
    """Return seconds from an arbitrary start, less those that this thread spent compiling."""
    return time.perf_counter() - _compiling.seconds
