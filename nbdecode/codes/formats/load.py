"""From a name or a path to a matrix."""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from nbdecode.codes.field import Field
from nbdecode.codes.formats import conventions, native, numbered
from nbdecode.codes.formats.text import open_bytes, read_lines
from nbdecode.codes.matrix import SparseMatrix

_FOLDER = Path(__file__).parents[1] / "builtin"


class Loaded(NamedTuple):
    matrix: SparseMatrix
    name: str
    punctured: Any
    assumption: str


def read_code(
    source: str | PathLike[str], values: str | None, poly: int | None, q: int | None
) -> Loaded:
    builtin = {path.stem: path for path in _FOLDER.glob("*.nbc")}
    path = builtin.get(str(source), Path(source))
    if not path.exists():
        raise FileNotFoundError(f"{source} is neither a file nor one of {', '.join(builtin)}")
    with open_bytes(path) as stream:
        lines = [line for line in read_lines(stream) if line.text.strip()]
    if not lines:
        raise ValueError("the file is empty")
    stored = (native if lines[0].text.startswith(native.SIGNATURE) else numbered).read(lines)
    field = Field(stored.q or 2, poly or stored.poly)
    if convention := values or stored.convention:
        matrix, assumption = conventions.interpret(stored, field, convention), ""
    else:
        matrix, assumption = conventions.guess(stored, field, lambda matrix: None)
    return Loaded(matrix, path.stem, stored.punctured, assumption)
