"""The noise that strikes a code block while it waits."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from math import fsum, inf
from numbers import Real
from typing import TypeAlias

from qiskit_cws import limits
from qiskit_cws.algebra.pauli import PauliLike, PauliString, parse_pauli
from qiskit_cws.exceptions import CWSError, choose

ChannelLike: TypeAlias = "str | Mapping[PauliLike, float] | None"

CHANNELS = dict.fromkeys(("depolarizing", "biased", "erasure"))
_LABEL_LENGTH = 60


@dataclass(frozen=True)
class Channel:
    """Each site, a run of `span` adjacent qubits, is hit independently at the rate.

    A site that is hit gets one of the `paulis`, with its share as the probability.
    """

    label: str
    span: int
    paulis: tuple[PauliString, ...]
    shares: tuple[float, ...]
    #: Whether recovery is told which qubits were hit.
    is_erasure: bool = False

    def sites(self, num_qubits: int) -> range:
        """The first qubit of each site."""
        if self.span > num_qubits:
            raise CWSError(
                f"the errors of the channel act on {self.span} qubits, but the block has only "
                f"{num_qubits}"
            )
        return range(num_qubits - self.span + 1)


def parse_channel(channel: ChannelLike, bias: float | None) -> Channel | None:
    """Read the arguments `channel` and `bias` of a sweep."""
    if (channel == "biased") != (bias is not None):
        raise CWSError("the channel 'biased' needs a bias, pZ / (pX + pY), and no other takes one")
    if channel is None:
        return None
    if isinstance(channel, Mapping):
        return _from_weights(channel)
    choose("channel", channel, CHANNELS)
    if bias is None:
        uniform = _from_weights(dict.fromkeys("XYZ", 1))
        return Channel(channel, 1, uniform.paulis, uniform.shares, channel == "erasure")
    if not isinstance(bias, Real) or not bias >= 0:
        raise CWSError(f"bias must be a number of at least 0, not {bias!r}")
    weights = {"Z": 1.0} if bias == inf else {"X": 0.5, "Y": 0.5, "Z": float(bias)}
    return _from_weights(weights, f"biased {float(bias):g}")


def require_probability(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise CWSError(f"{name} must be a probability, from 0 to 1, not {value!r}")
    return abs(float(value))


def _from_weights(weights: Mapping[PauliLike, float], label: str | None = None) -> Channel:
    limits.require(len(weights), limits.ERRORS, "the channel has {} errors")
    totals: dict[PauliString, float] = {}
    spans: set[int] = set()
    for error, weight in weights.items():
        pauli, span = parse_pauli(error, ignore_phase=True)
        if not isinstance(weight, Real) or not 0 <= float(weight) < inf:
            raise CWSError(f"the weight of {error!r} must be at least 0 and finite, not {weight!r}")
        if not pauli.weight:
            raise CWSError("leave the identity out of the channel: its probability is 1 - rate")
        spans.add(span)
        totals[pauli] = totals.get(pauli, 0) + float(weight)
    if len(spans) > 1:
        raise CWSError(f"the errors of a channel must have one length, not {sorted(spans)}")
    paulis = tuple(sorted(pauli for pauli, weight in totals.items() if weight))
    if not paulis:
        raise CWSError("the channel has no error of positive weight")
    span, largest = spans.pop(), max(totals.values())
    total = fsum(totals[pauli] / largest for pauli in paulis)
    shares = tuple(totals[pauli] / largest / total for pauli in paulis)
    label = label or " ".join(f"{p.label(span)}={totals[p]:g}" for p in paulis[:_LABEL_LENGTH])
    label = label if len(label) <= _LABEL_LENGTH else f"{label[:_LABEL_LENGTH]}..."
    return Channel(label, span, paulis, shares)
