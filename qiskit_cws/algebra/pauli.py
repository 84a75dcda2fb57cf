"""Signed Pauli strings on bitsets.

Qiskit's Pauli holds NumPy arrays, which is too slow for the millions of errors that a distance
search visits, so it is only converted at the boundary.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import combinations, product
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np
from qiskit.quantum_info import Pauli

from qiskit_cws.algebra.gf2 import bits, dot
from qiskit_cws.exceptions import CWSError

PauliLike: TypeAlias = "str | Pauli"
_LETTERS = "IXZY"
_HALVES = str.maketrans(_LETTERS, "0101"), str.maketrans(_LETTERS, "0011")


class PauliString(NamedTuple):
    """A Hermitian Pauli operator: Y wherever both `x` and `z` have a one, and a sign."""

    x: int = 0
    z: int = 0
    negative: bool = False

    @property
    def support(self) -> int:
        return self.x | self.z

    @property
    def weight(self) -> int:
        return (self.x | self.z).bit_count()

    def letter(self, qubit: int) -> str:
        return _LETTERS[(self.x >> qubit & 1) + 2 * (self.z >> qubit & 1)]

    def letters(self) -> Iterator[tuple[int, str]]:
        """The qubits acted on, each with its letter."""
        return ((qubit, self.letter(qubit)) for qubit in bits(self.support))

    def label(self, num_qubits: int) -> str:
        """The string whose character i, after any sign, is qubit i."""
        return "-" * self.negative + "".join(map(self.letter, range(num_qubits)))

    @property
    def sparse_label(self) -> str:
        """Such as "X0 Z5", with no sign."""
        return " ".join(f"{letter}{qubit}" for qubit, letter in self.letters()) or "I"

    def anticommutes(self, other: PauliString) -> int:
        return dot(self.x, other.z) ^ dot(self.z, other.x)

    def negated(self, condition: int = 1) -> PauliString:
        return PauliString(self.x, self.z, self.negative ^ bool(condition))

    def unsigned(self) -> PauliString:
        return PauliString(self.x, self.z)

    def times(self, other: PauliString) -> PauliString:
        """The product: exact if the two commute, and with a factor i dropped if they do not.

        >>> parse_pauli("XX")[0].times(parse_pauli("ZZ")[0]).label(2)
        '-YY'
        """
        x, z = self.x ^ other.x, self.z ^ other.z
        quarter_turns = (
            (self.x & self.z).bit_count()
            + (other.x & other.z).bit_count()
            - (x & z).bit_count()
            + 2 * ((self.z & other.x).bit_count() + self.negative + other.negative)
        )
        return PauliString(x, z, bool(quarter_turns & 2))


IDENTITY = PauliString()


def multiply(paulis: Iterable[PauliString]) -> PauliString:
    """The product of the operators, as by `PauliString.times`."""
    total = IDENTITY
    for pauli in paulis:
        total = total.times(pauli)
    return total


def as_list(paulis: Any, what: str, error: type[CWSError] = CWSError) -> Iterable[Any]:
    """Several Paulis as they are, and one as a list of it."""
    if isinstance(paulis, str | Pauli) or _is_stim(paulis):
        return [paulis]
    if isinstance(paulis, dict) or not (isinstance(paulis, Iterable) or hasattr(paulis, "__len__")):
        raise error(f"{what} must be a list of Pauli strings, such as ['XX', 'ZZ'], not {paulis!r}")
    return cast(Iterable[Any], paulis)


def _is_stim(pauli: object) -> bool:
    return type(pauli).__name__ == "PauliString" and type(pauli).__module__.startswith("stim")


def _from_bits(row: Any) -> str:
    entries = row.tolist() if isinstance(row, np.ndarray) else list(row)
    if not isinstance(entries, list) or len(entries) % 2 or any(b not in (0, 1) for b in entries):
        raise CWSError("a row [x | z] must have an even number of entries, each 0 or 1")
    half = len(entries) // 2
    return "".join(
        _LETTERS[int(x + 2 * z)] for x, z in zip(entries[:half], entries[half:], strict=True)
    )


def parse_pauli(pauli: PauliLike, *, ignore_phase: bool = False) -> tuple[PauliString, int]:
    """Read a string (character i is qubit i), a Qiskit or Stim Pauli, or bits [x | z].

    Also gives its length.
    """
    if _is_stim(pauli):
        pauli = str(pauli).replace("_", "I")
    elif isinstance(pauli, list | tuple | np.ndarray):
        pauli = _from_bits(pauli)
    if isinstance(pauli, Pauli):
        letters = pauli.to_label().lstrip("-i")[::-1]
        negative, imaginary = divmod(int(pauli.phase), 2)
    elif isinstance(pauli, str):
        text = pauli.strip().replace("\N{MINUS SIGN}", "-")
        negative = text.startswith("-")
        text = text[1:].lstrip() if text.startswith(("+", "-")) else text
        # A leading i is a phase only before capitals; in "ixz" it is the identity.
        imaginary = text.startswith("i") and text[1:].isupper()
        letters = text[imaginary:].upper().replace("_", "I")
        if stray := letters.strip(_LETTERS)[:1]:
            raise CWSError(f"{pauli!r} is not a Pauli string: {stray!r} is none of I, X, Y, Z")
    else:
        raise CWSError(f"{pauli!r} is neither a Pauli string such as 'XZZXI' nor a Qiskit Pauli")
    if not letters:
        raise CWSError(f"{pauli!r} acts on no qubits")
    if imaginary and not ignore_phase:
        raise CWSError(f"{pauli!r} has an imaginary phase, so it is not Hermitian")
    x, z = (int(letters.translate(half)[::-1], 2) for half in _HALVES)
    return PauliString(x, z, bool(negative) and not ignore_phase), len(letters)


def paulis_of_weight(qubits: Iterable[int], weight: int) -> Iterator[PauliString]:
    """Every unsigned Pauli that acts on exactly `weight` of the qubits."""
    choices = [((1 << q, 0), (1 << q, 1 << q), (0, 1 << q)) for q in qubits]
    for support in combinations(choices, weight):
        for factors in product(*support):
            x = z = 0
            for factor_x, factor_z in factors:
                x |= factor_x
                z |= factor_z
            yield PauliString(x, z)


def generators_on(qubits: Iterable[int]) -> list[PauliString]:
    """X and then Z on each of the qubits."""
    return [pauli for q in qubits for pauli in (PauliString(x=1 << q), PauliString(z=1 << q))]
