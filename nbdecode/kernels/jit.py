"""The ways in which this package compiles a function."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

from nbdecode.kernels.cache import disk_cache
from nbdecode.kernels.parts import PartCompiler

Function = TypeVar("Function", bound=Callable[..., object])

# In a kernel `int()` leaves an unsigned number unsigned, and a constant gets a type of its own.
signed = cast(Callable[[Any], int], np.int64)

_PART = {
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "pipeline_class": PartCompiler,
}


def kernel(function: Function) -> Function:
    """Compile an entry point that Python calls. It may allocate, and is cached on disk."""
    compiled = njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    compiled._cache = disk_cache(function)
    return compiled


def allocating(function: Function) -> Function:
    """Compile a part of a kernel that sets up its arrays."""
    return njit(_nrt=True, **_PART)(function)


def piece(function: Function) -> Function:
    """Compile a part of a kernel. It counts no references, so it may not allocate."""
    return njit(_nrt=False, **_PART)(function)


def inline(function: Function) -> Function:
    """Compile a small piece that is merged into each caller."""
    return njit(_nrt=False, forceinline=True, **_PART)(function)
