"""Monte Carlo campaigns, their results and their figures."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sims.comparison import Comparison, compare
    from sims.failures import FailedFrame, load_failures
    from sims.figures.axes import plot
    from sims.results import Result
    from sims.runner import simulate
    from sims.store import load_results

__all__ = [
    "Comparison",
    "FailedFrame",
    "Result",
    "compare",
    "load_failures",
    "load_results",
    "plot",
    "simulate",
]

# Imported on first use, so that the command starts at once.
_MODULES = {
    "comparison": ("Comparison", "compare"),
    "failures": ("FailedFrame", "load_failures"),
    "figures.axes": ("plot",),
    "results": ("Result",),
    "runner": ("simulate",),
    "store": ("load_results",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"sims.{module}"), name)
    raise AttributeError(f"module 'sims' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
