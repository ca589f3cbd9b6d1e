"""Which frames to hand out next, and how many. Nothing here can change a count."""

from __future__ import annotations

from dataclasses import dataclass

from sims.tasks import Bench, Outcome, Task, TaskRunner
from sims.track import Track

_SECONDS_PER_TASK = 0.25
_SECONDS_PER_TASK_AND_WORKER = 0.02  # on a large cluster, longer tasks spare the scheduler
_LONGEST_TASK_SECONDS = 4.0
_SHORTEST_TASK_SECONDS = 0.01
_FIRST_FRAMES = 32
_GROWTH = 4


@dataclass(frozen=True)
class Station:
    """The tracks that share one point's frames."""

    bench: int
    point: float
    tracks: list[Track]


class Schedule:
    """Works through the points in order, and moves on once a point has enough under way."""

    def __init__(self, benches: list[Bench], stations: list[Station], seed: int) -> None:
        self.benches, self._seed = benches, seed
        self.tracks = [track for station in stations for track in station.tracks]
        self._stations = {(station.bench, station.point): station for station in stations}
        self._open = list(stations)
        self._under_way = 0

    @property
    def finished(self) -> bool:
        """Whether every track has stopped."""
        while self._open and not any(track.open for track in self._open[0].tracks):
            del self._open[0]
        return not self._open

    def warm_up(self, runner: TaskRunner) -> None:
        """Try each decoder here: it compiles once for all workers, and shows its speed."""
        costs: dict[tuple[int, int], float] = {}
        for station in self._open:
            for track in filter(lambda track: track.open, station.tracks):
                place = station.bench, track.entrant
                if place not in costs:
                    costs[place] = self._try_out(runner, station, track.entrant)
                track.first_cost = costs[place]

    def next_task(self, workers: int) -> Task | None:
        """Return a task, if a point is expected to need it or a worker would be idle."""
        if self._under_way >= 2 * workers or (workers == 1 and self._under_way):
            return None
        spare = None
        for station in self._open:
            ready = [track for track in station.tracks if track.ready]
            if wanting := [track for track in ready if track.frames_wanted > 0]:
                return self._hand_out(station, wanting, workers)
            if ready and not spare:
                spare = station, ready
        return self._hand_out(*spare, workers) if spare and self._under_way < workers else None

    def receive(self, outcome: Outcome, workers: int) -> None:
        """Pass a task's counts to its tracks."""
        self._under_way -= 1
        for track in self._stations[outcome.task.bench, outcome.task.point].tracks:
            if track.entrant in outcome.tallies:
                track.receive(outcome, workers)

    def _try_out(self, runner: TaskRunner, station: Station, entrant: int) -> float:
        def cost(frames: int) -> float:
            task = Task(station.bench, self._seed, station.point, 0, frames, {entrant: frames})
            return runner.run(task).tallies[entrant].seconds / frames

        first = cost(1)  # too high, as a first call has things to load
        if first > _SECONDS_PER_TASK:
            return first
        return cost(_FIRST_FRAMES if cost(1) * _FIRST_FRAMES < _SECONDS_PER_TASK else 1)

    def _hand_out(self, station: Station, tracks: list[Track], workers: int) -> Task:
        block_size = self.benches[station.bench].link.block_size
        tracks = _companions(tracks, block_size)
        # Decoders that are behind go first, up to where the next ones can join them.
        start = min(track.cursor for track in tracks)
        group = [track for track in tracks if track.cursor == start]
        stop = start + _task_frames(group, workers)
        if stop - stop % block_size > start:
            stop -= stop % block_size
        ahead = [track.cursor for track in tracks if track.cursor > start]
        stop = min(stop, *(track.rule.frame_limit for track in group), *ahead)
        for track in group:
            track.cursor = stop
        self._under_way += 1
        wanted = {track.entrant: track.errors_wanted for track in group}
        return Task(station.bench, self._seed, station.point, start, stop, wanted)


def _companions(tracks: list[Track], block_size: int) -> list[Track]:
    """Choose who shares the next task. A slow decoder works alone, or else the quick ones would
    get its small batches, and seem slower than they are."""
    quick = [track for track in tracks if track.cost * block_size < _SECONDS_PER_TASK]
    neediest = min(tracks, key=lambda track: track.result.wall_seconds)
    return quick if neediest in quick else [neediest]


def _task_frames(group: list[Track], workers: int) -> int:
    """As many frames as fit a task's time, growing from few while little is known."""
    start, result = group[0].cursor, group[0].result
    seconds = max(_SECONDS_PER_TASK, _SECONDS_PER_TASK_AND_WORKER * workers)
    seconds = min(seconds, _LONGEST_TASK_SECONDS, *(t.rule.max_seconds / 4 for t in group))
    decoding = max(1e-9, sum(track.cost for track in group))
    affordable = seconds / (decoding + result.shared_seconds / max(1, result.frames))
    growing = min(_GROWTH * start, max(start / 8, *(track.frames_wanted for track in group)))
    fair_share = (max(track.rule.frame_limit for track in group) - start) / workers
    worth_a_call = max(_FIRST_FRAMES, _SHORTEST_TASK_SECONDS / max(decoding, 1e-6))
    return max(1, int(min(affordable, max(worth_a_call, min(growing, fair_share)))))
