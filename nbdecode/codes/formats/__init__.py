"""Matrix files: a module for each layout, and the loader that tells them apart."""

from nbdecode.codes.formats.load import read_code

__all__ = ["read_code"]
