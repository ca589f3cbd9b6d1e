"""The built-in codes, each a file in the project's own format."""

from pathlib import Path

_FOLDER = Path(__file__).parent

STANDARD_LENGTHS = {
    88: "beidou-b1c-88-44",
    96: "beidou-b2a-96-48",
    162: "beidou-b2b-162-81",
    200: "beidou-b1c-200-100",
}


def builtin_paths() -> dict[str, Path]:
    """Return each built-in code's name and file."""
    return {path.stem: path for path in sorted(_FOLDER.glob("*.nbc"))}


def builtin_description(name: str) -> str:
    """Return the comment with which the code's file begins."""
    return builtin_paths()[name].read_text("utf-8").partition("\n")[0].removeprefix("# ")
