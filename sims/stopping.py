"""When a point has had enough frames."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

from sims.results import Result

LIMITS = ("errors", "max_frames", "max_seconds", "min_fer")
DEFAULT_ERRORS = 100
DEFAULT_MAX_FRAMES = 2_000_000
_LARGEST_COUNT = 10**18


@dataclass(frozen=True)
class StoppingRule:
    """A decoder's point ends at the first of these limits."""

    errors: int
    max_frames: int
    max_seconds: float
    min_fer: float

    @property
    def frame_limit(self) -> int:
        """The most frames of any point: beyond errors / min_fer, the FER is below min_fer."""
        beyond = self.errors / self.min_fer if self.min_fer else math.inf
        return self.max_frames if beyond >= self.max_frames else math.floor(beyond) + 1

    def reason(self, result: Result) -> str:
        """Name the limit that a result has reached; "" if none."""
        if result.frame_errors >= self.errors:
            return "errors"
        if result.frames >= self.frame_limit:
            return "max_frames" if result.frames >= self.max_frames else "min_fer"
        return "max_seconds" if result.wall_seconds >= self.max_seconds else ""

    def progress(self, result: Result) -> float:
        """How near a result is to its first limit, from 0 to 1."""
        errors, frames = result.frame_errors / self.errors, result.frames / self.frame_limit
        return min(1.0, max(errors, frames, result.wall_seconds / self.max_seconds))


def make_rule(
    errors: Any = None, max_frames: Any = None, max_seconds: Any = None, min_fer: Any = None
) -> StoppingRule:
    """Check the limits. Frames have a default limit only if nothing else bounds a point."""
    if max_frames is None:
        bounded = max_seconds is not None or min_fer is not None
        max_frames = _LARGEST_COUNT if bounded else DEFAULT_MAX_FRAMES
    return StoppingRule(
        as_count("errors", DEFAULT_ERRORS if errors is None else errors),
        as_count("max_frames", max_frames),
        math.inf if max_seconds is None else _positive("max_seconds", max_seconds, math.inf),
        0.0 if min_fer is None else _positive("min_fer", min_fer, 1),
    )


def as_count(name: str, value: Any, low: int = 1, high: int = _LARGEST_COUNT) -> int:
    """Check a whole number, which may be written as 1e6."""
    if not _is_number(value) or not low <= value <= high or value != int(value):
        raise ValueError(f"{name} must be a whole number from {low} to {high:g}, not {value!r}")
    return int(value)


def _positive(name: str, value: Any, high: float) -> float:
    if not _is_number(value) or not 0 < value < high:
        raise ValueError(f"{name} must be a number between 0 and {high:g}, not {value!r}")
    return float(value)


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)
