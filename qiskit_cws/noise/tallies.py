"""Adding up the sums and the samples of each point of a sweep."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

from qiskit_cws.noise.experiment import Experiment
from qiskit_cws.noise.report import NoisePoint, interval
from qiskit_cws.runs.tasks import results_of, task_seed


@dataclass
class Tally:
    """One point in the making: infidelity = summed + sampled * failures / shots."""

    experiment: Experiment
    labels: dict[str, Any]
    key: str
    wanted: int = 0
    counts: tuple[int, float] = (0, 0.0)
    summed_and_sampled: tuple[float, float] | None = None

    def batch_starts(self) -> range:
        is_sampled = self.summed_and_sampled is None or self.summed_and_sampled[1] > 0
        return range(self.counts[0], self.wanted * is_sampled, self.experiment.batch_size)

    def point(self) -> NoisePoint | None:
        shots, failures = self.counts
        if self.summed_and_sampled is None or (self.summed_and_sampled[1] and not shots):
            return None
        summed, sampled = self.summed_and_sampled
        means = (failures / shots, *interval(failures, shots)) if shots else (0.0,) * 3
        value, low, high = (min(1.0, summed + sampled * mean) for mean in means)
        return NoisePoint(
            infidelity=value, low=low, high=high, shots=shots, failures=failures, **self.labels
        )


def fill(
    tallies: list[Tally], executor: Executor | None
) -> Generator[tuple[int, int, list[Tally]], None, None]:
    """Do the sums and then the samples. Each step gives the progress and the tallies it changed."""
    users: dict[Experiment, list[Tally]] = {}
    for tally in tallies:
        users.setdefault(tally.experiment, []).append(tally)

    def num_steps() -> int:
        """Fewer once the sums show which points need no samples."""
        return len(users) + sum(len(tally.batch_starts()) for tally in tallies)

    yield 0, num_steps(), []
    with results_of(((e.exact_losses, ()) for e in users), executor) as results:
        for done, (own, losses) in enumerate(zip(users.values(), results, strict=True), start=1):
            for tally in own:
                tally.summed_and_sampled = tally.experiment.split(tally.labels["rate"], losses)
            yield done, num_steps(), own

    done, total = len(users), num_steps()
    starts = [(tally, tally.batch_starts()) for tally in tallies]

    def batches() -> Iterator[tuple[Tally, int, int]]:
        return ((t, s, min(own.step, own.stop - s)) for t, own in starts for s in own)

    tasks = (
        (tally.experiment.sample, (tally.labels["rate"], size, task_seed(tally.key, start)))
        for tally, start, size in batches()
    )
    with results_of(tasks, executor) as totals:
        for (tally, start, size), loss in zip(batches(), totals, strict=True):
            tally.counts, done = (start + size, tally.counts[1] + loss), done + 1
            yield done, total, [tally]
