"""Millions of words at once, as NumPy arrays."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from qiskit_cws.algebra import gf2

Words = NDArray[np.int64]


def span_of(words: Words | Sequence[int]) -> gf2.Span:
    """The span of millions of words, eliminating from all of them at once."""
    span, rest = gf2.Span(), np.asarray(words, dtype=np.int64)
    while len(rest := rest[rest != 0]):
        span.add(row := int(rest[0]))
        rest = np.where(rest & row & -row, rest ^ row, rest)
    return span


def bitset(flags: NDArray[np.bool_]) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def all_sums(basis: Sequence[int]) -> Words:
    """`gf2.all_sums`, as an array."""
    halves = basis[len(basis) // 2 :], basis[: len(basis) // 2]
    high, low = (np.array(gf2.all_sums(half)) for half in halves)
    return np.ravel(high[:, None] ^ low)
