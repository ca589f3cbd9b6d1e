"""Writing a file so that a crash or a full disk leaves the old one whole."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from nbdecode.codes.formats.files import draft_of

_LOCK_PATIENCE_SECONDS = 60


def check_writable(path: Path) -> None:
    """Refuse, before any work is done, a path that cannot become a plain file."""
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not a plain file: give the name of a file to write")
    path.resolve().parent.mkdir(parents=True, exist_ok=True)
    if not os.access(path if path.exists() else path.resolve().parent, os.W_OK):
        raise PermissionError(f"{path} cannot be written: choose another place")


def replace_file(path: Path, content: bytes) -> None:
    """Put `content` at `path` in one step."""
    check_writable(path)
    try:
        with draft_of(path) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
            if path.exists():
                shutil.copymode(path, file.name)
    except OSError as error:
        raise OSError(
            f"could not write {path} ({error.strerror}); what it held before is intact"
        ) from error


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep other runs from changing a file. The system frees the lock if its holder dies."""
    from filelock import FileLock

    target = path.resolve()
    with FileLock(target.with_name(f".{target.name}.lock"), timeout=_LOCK_PATIENCE_SECONDS):
        yield
