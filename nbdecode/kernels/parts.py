"""A compiler for the parts of a kernel, which stops short of machine code.

numba optimises each function and generates its code, and then does both again inside every
caller. A part only ever runs inside a kernel, so once is enough, and far quicker.
"""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class PartCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, library: Any, *arguments: Any) -> None:
        super().__init__(typing, target, _Unfinished(target.codegen(), "part"), *arguments)


class _Unfinished(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        """numba would store a pointer in the machine code, of which there is none."""
        return SimpleNamespace(set_env=lambda name, environment: None)
