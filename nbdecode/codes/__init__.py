"""Codes over GF(q): fields, encoders, matrix files and constructions."""

from nbdecode.codes.code import Code
from nbdecode.codes.constructions import cycle_code, peg_code
from nbdecode.codes.field import Field

__all__ = ["Code", "Field", "cycle_code", "peg_code"]
