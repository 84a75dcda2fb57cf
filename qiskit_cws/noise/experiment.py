"""What a sweep asks of either level of simulation."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence


class Experiment(ABC):
    """The infidelity of one code and recovery, as a part that is summed and one that is sampled.

    The loss of a shot is 1 minus its entanglement fidelity.
    """

    #: How many shots make one task. It must not depend on the executor.
    batch_size: int
    default_shots: int
    #: Gates times amplitudes in one shot on Aer.
    shot_work = 0

    def exact_losses(self) -> list[float]:
        """The mean loss when 0, 1, 2 and so on sites are hit, for as many as are summed."""
        return []

    def split(self, rate: float, exact_losses: Sequence[float]) -> tuple[float, float]:
        """The infidelity from the summed part, and the probability of the rest."""
        return 0.0, 1.0

    @abstractmethod
    def sample(self, rate: float, shots: int, seed: int) -> float:
        """The total loss of this many shots from the rest."""


def round_batch(shots: int, most: int) -> int:
    """The power of ten at or below this many shots, from 1 to `most`."""
    return min(most, int(10 ** (len(str(shots)) - 1)))
