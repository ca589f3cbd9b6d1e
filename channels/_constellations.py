"""The named constellations, and users' own. Point i carries the label i."""

import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Modulation = str | PathLike[str] | Sequence[Any] | NDArray[Any]

SIZES = {"bpsk": 2, "qpsk": 4, "psk8": 8, "qam16": 16, "qam64": 64, "qam256": 256}
_ALIASES = {"8psk": "psk8", "qam4": "qpsk", "16qam": "qam16", "64qam": "qam64", "256qam": "qam256"}
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]).*")  # but a spreadsheet's #REF! is a lost number
_MOST_POINTS = 1 << 16
_MOST_BYTES = 1 << 24


def gray(size: int) -> NDArray[Any]:
    """Return the labels of `size` neighbouring places, each one bit from the next."""
    return np.arange(size) ^ np.arange(size) >> 1


def as_modulation(modulation: Modulation) -> str | tuple[complex, ...]:
    """Return a standard name, or the points themselves, so that a repr tells channels apart."""
    if not isinstance(modulation, str | PathLike):
        return _as_points(modulation)
    name = str(modulation).lower().replace("-", "")
    name = _ALIASES.get(name, name)
    if name in SIZES:
        return name
    path = Path(modulation)
    if not path.suffix and not path.is_file():
        raise ValueError(
            f"unknown modulation {str(modulation)!r}: use {', '.join(SIZES)}, or a file of points"
        )
    return _as_points(_read_points(path))


def unit_points(modulation: Modulation) -> NDArray[np.complex128]:
    """Return the points of a checked modulation by label, scaled to a mean energy of 1."""
    points = _named_points(modulation) if isinstance(modulation, str) else np.array(modulation)
    points = points.astype(complex) / np.abs(points).max()
    return points / np.sqrt(np.mean(np.abs(points) ** 2))


def _named_points(name: str) -> NDArray[Any]:
    if name == "bpsk":
        return np.array([1, -1])
    if name == "psk8":
        return np.exp(2j * np.pi * np.argsort(gray(8)) / 8)
    side = round(SIZES[name] ** 0.5)
    levels = side - 1 - 2 * np.argsort(gray(side))
    return (levels[:, None] + 1j * levels).ravel()


def _as_points(values: Any) -> tuple[complex, ...]:
    points = np.asarray(values)
    if points.dtype.kind in "fiu" and points.shape[1:] == (2,):
        points = points[:, 0] + 1j * points[:, 1]
    if points.dtype.kind not in "cfiu" or points.ndim != 1 or not np.isfinite(points).all():
        raise ValueError("a constellation must list finite complex points, or (I, Q) pairs")
    if not 2 <= len(points) <= _MOST_POINTS:
        raise ValueError(f"a constellation needs 2 to {_MOST_POINTS:,} points, not {len(points):,}")
    if np.all(points == points[0]):
        raise ValueError("the constellation's points are all the same")
    return tuple(points.astype(complex).tolist())


def _read_points(path: Path) -> Any:
    if not path.is_file():
        raise FileNotFoundError(f"no constellation file {str(path)!r}")
    if not 0 < path.stat().st_size <= _MOST_BYTES:
        raise ValueError(f"{path} is empty or larger than 16 MiB, so it is no constellation")
    if path.suffix.lower() == ".npy":
        return np.load(path, mmap_mode="r")
    data = path.read_bytes()
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    return _parse_points(path, data.decode(encoding, "replace").splitlines())


def _parse_points(path: Path, lines: list[str]) -> list[complex]:
    points: list[complex] = []
    quadrature_first = False
    for number, line in enumerate(lines, 1):
        fields = _fields(line)
        if not fields:
            continue
        if not points and not re.search(r"\d|#", "".join(fields)):  # a title or a header
            quadrature_first = fields[0].lower() in ("q", "quadrature", "im", "imag", "imaginary")
            continue
        try:
            in_phase, quadrature = map(float, fields[::-1] if quadrature_first else fields)
        except ValueError:
            raise ValueError(
                f"{path}, line {number}: expected two numbers, I and Q, not {line[:40]!r}"
            ) from None
        points.append(complex(in_phase, quadrature))
    return points


def _fields(line: str) -> list[str]:
    """Split a line. Where something else separates two fields, a comma is a decimal mark."""
    line = _COMMENT.sub("", line).replace('"', "").replace("−", "-")
    fields = line.replace(";", " ").split()
    if len(fields) == 2 and not any("," in (field[0], field[-1]) for field in fields):
        return [field.replace(",", ".") for field in fields]
    return line.replace(";", " ").replace(",", " ").split()
