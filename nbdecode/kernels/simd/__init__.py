"""Vectors and messages as numba types. Only these modules write LLVM code."""
