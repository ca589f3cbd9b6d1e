"""The three ways in which this package compiles a function."""

from collections.abc import Callable
from typing import TypeVar

from numba import njit

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    """Compile an entry point that Python calls. It may allocate, and is cached on disk."""
    return njit(cache=True, nogil=True, error_model="numpy")(function)


def piece(function: Function) -> Function:
    """Compile a part of a kernel. It counts no references, so it may not allocate."""
    return njit(**_PIECE)(function)


def inline(function: Function) -> Function:
    """Compile a small piece that is merged into each caller."""
    return njit(forceinline=True, **_PIECE)(function)


_PIECE = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}
