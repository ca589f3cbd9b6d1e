"""Running the Lab-STICC extended min-sum simulator, which the user has built elsewhere."""

import os
import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from nbdecode import Code

_PATIENCE_SECONDS = 300


@dataclass(frozen=True)
class Peer:
    """The program, and the EMS settings to run it with."""

    program: Path
    iterations: int
    nm: int
    offset: float = 0.3

    def run(self, code: Code, ebn0_db: float, frames: int) -> tuple[int, int, float]:
        """Return its frame errors, frames and processor seconds. It stops at 40 errors."""
        ems = self.nm, self.nm, self.offset, self.nm + 5
        passes = self.iterations + 1  # it makes one pass fewer than it is told
        arguments = self.program.resolve(), frames, passes, "matrix.txt", ebn0_db, *ems
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "data").mkdir()  # where it writes its report
            code.save(Path(folder, "matrix.txt"), "kn", values="exponent")
            began = os.times()
            output = self._output(list(map(str, arguments)), folder)
            seconds = os.times().children_user - began.children_user
        counts = re.findall(rb"FER= *(\d+) */ *([1-9]\d*)", output)
        if not counts:
            raise ValueError(
                f"{str(self.program)!r} printed no FER: is it the Lab-STICC simulator?"
            )
        return int(counts[-1][0]), int(counts[-1][1]), max(seconds, 0.01)

    def _output(self, command: list[str], folder: str) -> bytes:
        try:
            return subprocess.run(
                command,
                cwd=folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=_PATIENCE_SECONDS,
            ).stdout
        except subprocess.TimeoutExpired:
            raise ValueError(f"{str(self.program)!r} ran for over {_PATIENCE_SECONDS} s") from None


def check_program(program: Path | None) -> None:
    """Refuse a `--peer` that cannot be run."""
    if program is not None and not (program.is_file() and os.access(program, os.X_OK)):
        raise FileNotFoundError(f"--peer must name a program, and {str(program)!r} is none")
