"""Non-binary LDPC codes, belief propagation and its loop corrections."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from nbdecode.codes import Code
    from nbdecode.decoders.base import Decoder, DecodeResult
    from nbdecode.decoders.bp import BP
    from nbdecode.decoders.ems import EMS
    from nbdecode.decoders.exact_map import ExactMAP
    from nbdecode.decoders.loop_series import LoopSeries
    from nbdecode.decoders.loop_tower import LoopTower
    from nbdecode.decoders.min_max import MinMax
    from nbdecode.decoders.osd import OSD

__all__ = [
    "BP",
    "EMS",
    "OSD",
    "Code",
    "DecodeResult",
    "Decoder",
    "ExactMAP",
    "LoopSeries",
    "LoopTower",
    "MinMax",
]

# Imported on first use, so that a program pays only for the decoders it runs.
_HOMES = {
    "BP": "decoders.bp",
    "Code": "codes",
    "DecodeResult": "decoders.base",
    "Decoder": "decoders.base",
    "EMS": "decoders.ems",
    "ExactMAP": "decoders.exact_map",
    "LoopSeries": "decoders.loop_series",
    "LoopTower": "decoders.loop_tower",
    "MinMax": "decoders.min_max",
    "OSD": "decoders.osd",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'nbdecode' has no attribute {name!r}")
    return getattr(import_module(f"nbdecode.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
