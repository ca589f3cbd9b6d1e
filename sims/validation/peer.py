"""EMS against the speed of the Lab-STICC simulator, which the user has built elsewhere."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from sims.validation.outcome import Outcome, verdict
from sims.validation.published import Reference, count_errors, ems_of

TITLE = "EMS is faster than the program that made the published point"

_FRAMES = 5000
_PATIENCE_SECONDS = 300


def compare_speed(references: list[Reference], program: Path, seed: int) -> Outcome:
    """Run both on the published settings, in turn. Each side's time includes encoding and noise."""
    curve = next((each for each in references if each.decoder == "ems"), None)
    if curve is None:
        return Outcome(TITLE, "skipped", "The data has no EMS curve")
    errors, seconds = count_errors(ems_of(curve), curve.points[0].ebn0_db, _FRAMES, seed)
    runs = {"Lab-STICC": _run_peer(program, curve), "nbdecode": (errors, _FRAMES, seconds)}
    speeds = [frames / max(seconds, 0.01) for _, frames, seconds in runs.values()]
    rows = [
        (name, f"{errors} / {frames}", f"{speed:.0f}")
        for (name, (errors, frames, _)), speed in zip(runs.items(), speeds, strict=True)
    ]
    ratio, header = speeds[1] / speeds[0], ("program", "errors", "frames/s")
    return Outcome(TITLE, verdict(ratio > 1), f"{ratio:.1f} times its speed", header, rows)


def _run_peer(program: Path, curve: Reference) -> tuple[int, int, float]:
    """Return the program's frame errors, frames and processor seconds. It stops at 40 errors."""
    nm, offset = curve.ems_options["nm"], curve.ems_options["offset"]
    point, passes = curve.points[0].ebn0_db, curve.iterations + 1
    arguments = program.resolve(), _FRAMES, passes, "matrix.txt", point, nm, nm, offset, nm + 5
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "data").mkdir()  # where it writes its report
        shutil.copy(curve.matrix, Path(folder, "matrix.txt"))
        began = os.times()
        try:
            run = subprocess.run(
                list(map(str, arguments)),
                cwd=folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=_PATIENCE_SECONDS,
            )
        except subprocess.TimeoutExpired:
            raise ValueError(f"{str(program)!r} ran for over {_PATIENCE_SECONDS} s") from None
        seconds = os.times().children_user - began.children_user
    counts = re.findall(rb"FER= *(\d+) */ *([1-9]\d*)", run.stdout)
    if not counts:
        raise ValueError(f"{str(program)!r} printed no FER: is it the Lab-STICC simulator?")
    return int(counts[-1][0]), int(counts[-1][1]), seconds
