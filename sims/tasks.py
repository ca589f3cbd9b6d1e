"""The unit of work: a range of frames goes out, and counts come back."""

from __future__ import annotations

from dataclasses import dataclass

from sims.counting import Tally
from sims.entrants import Entrant
from sims.link import Frames, Link
from sims.stopwatch import cpu_time, wall_time


@dataclass(frozen=True)
class Bench:
    """A link, and the decoders that share its frames. A worker receives it once."""

    link: Link
    entrants: list[Entrant]


@dataclass(frozen=True)
class Task:
    """Frames `start` to `stop` − 1 of one point.

    Attributes:
        bench: an index into the campaign's benches.
        errors_wanted: for each decoder to run, by index, the errors after which it may quit.
    """

    bench: int
    seed: int
    point: float
    start: int
    stop: int
    errors_wanted: dict[int, int]


@dataclass(frozen=True)
class Outcome:
    """A task's counts by decoder, its processor time outside them, and its time on the clock."""

    task: Task
    tallies: dict[int, Tally]
    shared_seconds: float
    wall_seconds: float


class TaskRunner:
    """Runs tasks in this thread. It keeps the last block, which the next task may continue."""

    def __init__(self, benches: list[Bench]) -> None:
        self._benches = benches
        self._place: tuple[int, int, float, int] | None = None
        self._block: Frames | None = None

    def run(self, task: Task) -> Outcome:
        """Make the task's frames, a block at a time, and give them to each of its decoders."""
        bench = self._benches[task.bench]
        tallies = {index: Tally() for index in task.errors_wanted}
        start, shared = wall_time(), -cpu_time()
        position, active = task.start, list(tallies)
        while position < task.stop and active:
            frames = self._frames(task, position)
            for index in active:
                shared += cpu_time()
                result, seconds = bench.entrants[index].timed_decode(frames.received)
                shared -= cpu_time()
                tallies[index].seconds += seconds
                tallies[index].add(bench.link, frames, result)
            position += len(frames.sent)
            active = [i for i in active if len(tallies[i].steps) < task.errors_wanted[i]]
        for index, tally in tallies.items():
            tally.steps = tally.steps[: task.errors_wanted[index]]
        return Outcome(task, tallies, shared + cpu_time(), wall_time() - start)

    def _frames(self, task: Task, position: int) -> Frames:
        """Return the task's frames from `position` to the end of that block at most."""
        link = self._benches[task.bench].link
        number, offset = divmod(position, link.block_size)
        place = (task.bench, task.seed, task.point, number)
        if self._block is None or place != self._place:
            self._block, self._place = link.block(task.seed, task.point, number), place
        return self._block[offset : offset + task.stop - position]
