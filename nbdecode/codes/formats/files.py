"""Writing a file that appears whole or not at all, and replaces nothing unasked."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO


def check_new(path: Path, force: bool) -> None:
    """Refuse a path that must not or cannot be written."""
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not a plain file: name a file to write")
    if path.exists() and not force:
        raise FileExistsError(f"{path} exists: overwrite it with --force (force=True in Python)")
    folder = path.resolve().parent
    if not folder.is_dir():
        raise FileNotFoundError(f"{path} cannot be written: the folder {folder} does not exist")
    if not os.access(folder, os.W_OK) or (path.exists() and not os.access(path, os.W_OK)):
        raise PermissionError(f"{path} cannot be written: choose another place")


@contextmanager
def new_file(path: Path, force: bool) -> Iterator[BinaryIO]:
    """Yield a draft of a file that `check_new` allows."""
    check_new(path, force)
    with draft_of(path) as file:
        yield file


@contextmanager
def draft_of(path: Path) -> Iterator[BinaryIO]:
    """Yield a draft, which takes the place of `path` if the block ends without an error."""
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        with draft.open("wb") as file:
            yield file
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
