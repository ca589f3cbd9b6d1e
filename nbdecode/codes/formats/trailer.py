"""A last comment line that carries what another program's layout has no place for.

Those programs stop reading before it.
"""

from __future__ import annotations

import re
from dataclasses import replace

from nbdecode.codes.field import Field
from nbdecode.codes.formats.stored import Numbers, Stored
from nbdecode.codes.formats.text import Line

_START = "# nbdecode-trailer "
_VERSION_1 = re.compile(
    r"1 field (\d+) polynomial (\d+) values (integer|integer-1|exponent|exponent\+1) "
    r"punctured((?: \d{1,9})*)"
)


def write(field: Field, convention: str, punctured: Numbers) -> str:
    settings = f"field {field.q} polynomial {field.poly or 0} values {convention} punctured"
    return " ".join([f"{_START}1 {settings}", *map(str, punctured)])


def find(lines: list[Line]) -> re.Match[str] | None:
    for line in lines:
        comment = " ".join(line.comment.split())
        if comment.startswith(_START):
            found = _VERSION_1.fullmatch(comment.removeprefix(_START))
            if not found:
                raise ValueError(
                    f"line {line.number}: this nbdecode-trailer is damaged, or comes from a later "
                    "release: upgrade nbdecode"
                )
            return found
    return None


def convention(found: re.Match[str]) -> str:
    return found[3]


def apply(found: re.Match[str], stored: Stored) -> Stored:
    if stored.q not in (None, int(found[1])):
        raise ValueError(f"the header says GF({stored.q}), but the trailer GF({found[1]})")
    punctured = [int(position) for position in found[4].split()]
    poly = int(found[2]) or None
    return replace(stored, q=int(found[1]), poly=poly, convention=found[3], punctured=punctured)
