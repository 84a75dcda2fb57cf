"""Aer noise models: a standard one, and what a circuit needs to know about any other.

Aer has no quick public way to list the errors of a model, so this module reads its attributes.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from qiskit.circuit.library import get_standard_gate_name_mapping

from qiskit_cws.exceptions import CWSError

if TYPE_CHECKING:
    from qiskit_aer.noise import NoiseModel

_ONE_QUBIT_SHARE = 0.1
# With rz, any one of these makes every one-qubit gate.
_TILTING_GATES = {"sx", "sxdg", "h", "rx", "ry", "r", "u", "u2", "u3"}


def standard_model(gate_error: float) -> NoiseModel:
    """Depolarizing errors on cx, and a tenth as likely on sx and x; flipped readouts and resets."""
    from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error, pauli_error

    model, right = NoiseModel(), 1 - gate_error
    if gate_error:
        # Aer's parameter counts the identity among the errors.
        slight = depolarizing_error(gate_error * _ONE_QUBIT_SHARE * 4 / 3, 1)
        model.add_all_qubit_quantum_error(slight, ["sx", "x"])
        model.add_all_qubit_quantum_error(depolarizing_error(gate_error * 16 / 15, 2), "cx")
        model.add_all_qubit_quantum_error(pauli_error([("X", gate_error), ("I", right)]), "reset")
        model.add_all_qubit_readout_error(ReadoutError([[right, gate_error], [gate_error, right]]))
    return model


def require_model(model: object) -> None:
    from qiskit_aer.noise import NoiseModel

    if not isinstance(model, NoiseModel):
        raise CWSError(
            "noise_model must be an Aer NoiseModel, or a function from a rate to one, not "
            f"{type(model).__name__}"
        )


def basis_of(model: NoiseModel) -> list[str]:
    """The gates that the model has errors for, and as few others as make up every circuit.

    The model's own `basis_gates` would let the transpiler dodge a noisy cz by a noiseless cx.
    """
    from qiskit_aer import AerSimulator

    known, runnable = get_standard_gate_name_mapping(), AerSimulator().operation_names
    names = known.keys() & runnable & set(model.noise_instructions)
    names -= {"id", "delay", "measure", "reset"}
    one, two = ({name for name in names if known[name].num_qubits == size} for size in (1, 2))
    one |= {"rz"} if one & _TILTING_GATES else {"rz", "sx", "x"}
    return sorted(one | two | (set() if two - {"swap"} else {"cx"}))


def warn_of_noiseless_gates(model: NoiseModel, gates: set[tuple[str, tuple[int, ...]]]) -> None:
    """Say so if the model has errors on gates of several qubits, and yet some of these get none."""
    noisy = {
        (name, qubits) for name, qubits, error in _errors(model) if name and error.num_qubits > 1
    }
    missed = {name for name, q in gates if len(q) > 1 and noisy.isdisjoint([(name, q), (name, ())])}
    if noisy and missed:
        warnings.warn(
            f"the noise model has no error for some of the {' and '.join(sorted(missed))} gates of "
            "recovery, so they are perfect. If it is a device's, pass that device as backend=",
            stacklevel=2,
        )


def on_qubits(model: NoiseModel, qubits: Sequence[int]) -> NoiseModel:
    """The model of only these qubits, numbered in this order."""
    from qiskit_aer.noise import NoiseModel

    narrow, places = NoiseModel(), {qubit: i for i, qubit in enumerate(qubits)}
    for name, targets, error in _errors(model):
        if not places.keys() >= set(targets):
            continue
        own, named = [places[q] for q in targets], [name] if name else []
        if targets:
            add = narrow.add_quantum_error if name else narrow.add_readout_error
            add(error, *named, own, warnings=False)
        else:
            add = narrow.add_all_qubit_quantum_error if name else narrow.add_all_qubit_readout_error
            add(error, *named, warnings=False)
    return narrow


def instruction_names(model: NoiseModel) -> set[str]:
    """What the errors of the model are made of, such as "pauli" or "kraus"."""
    terms = (
        term for *_, error in _errors(model) for term in error.to_dict().get("instructions", ())
    )
    return {step["name"] for term in terms for step in term}


def describe_model(model: NoiseModel) -> list[object]:
    """Plain values that tell the model from any other."""
    errors = sorted(_errors(model), key=lambda entry: entry[:2])
    return [(name, targets, _plain(error.to_dict())) for name, targets, error in errors]


def _errors(model: NoiseModel) -> Iterator[tuple[str, tuple[int, ...], Any]]:
    """Each error, after its gate ("" for readout) and its qubits (none if it is on all)."""
    for name, error in model._default_quantum_errors.items():
        yield name, (), error
    for name, errors in model._local_quantum_errors.items():
        yield from ((name, qubits, error) for qubits, error in errors.items())
    if model._default_readout_error is not None:
        yield "", (), model._default_readout_error
    yield from (("", qubits, error) for qubits, error in model._local_readout_errors.items())


def _plain(value: Any) -> object:
    if isinstance(value, dict):
        return [
            (key, _plain(value[key])) for key in sorted(value) if key != "id"
        ]  # An id is random.
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, float | complex):
        return round(float(value.real), 14) + 0.0, round(float(value.imag), 14) + 0.0
    return str(value)
