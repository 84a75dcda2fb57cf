"""Rounds of recovery in the gates that a noise model or a device has."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from qiskit import QuantumCircuit, transpile
from qiskit.transpiler import TranspilerError
from qiskit.transpiler.passes import ContractIdleWiresInControlFlow

from qiskit_cws.exceptions import CWSError
from qiskit_cws.formats.circuits import to_qasm3
from qiskit_cws.runs.tasks import fingerprint
from qiskit_cws.synthesis.wires import on_qubits, used_qubits


@dataclass(frozen=True)
class Rounds:
    """Circuits to run one after another, all on the same wires.

    Attributes:
        places: the wires of the data before each circuit, and after the last.
        qubits: for each wire, the qubit of the noise model or device.
    """

    circuits: list[QuantumCircuit]
    places: list[list[int]]
    qubits: list[int]

    @cached_property
    def distinct(self) -> list[QuantumCircuit]:
        return list({id(circuit): circuit for circuit in self.circuits}.values())

    @cached_property
    def identity(self) -> str:
        return fingerprint(self.places, [to_qasm3(circuit) for circuit in self.distinct])


def in_basis(recovery: QuantumCircuit, n: int, count: int, basis: list[str]) -> Rounds:
    """With every pair of qubits coupled."""
    circuit = _transpiled(recovery, basis_gates=basis)
    return Rounds([circuit] * count, [[*range(n)]] * (count + 1), [*range(circuit.num_qubits)])


def on_device(recovery: QuantumCircuit, n: int, count: int, backend: Any) -> Rounds:
    """Routing moves the qubits, so each round is laid out from where the last one left them."""
    circuits, places, layout = [], [], None
    for _ in range(count):
        circuit = _transpiled(recovery, backend=backend, initial_layout=layout)
        layout = start = [*range(recovery.num_qubits)]
        if circuit.layout is not None:
            start = circuit.layout.initial_index_layout(filter_ancillas=True)
            layout = circuit.layout.final_index_layout(filter_ancillas=True)
        circuits.append(ContractIdleWiresInControlFlow()(circuit))
        places.append(start[:n])
    places.append((layout or [])[:n])
    qubits = sorted({q for wires in (*places, *map(used_qubits, circuits)) for q in wires})
    return Rounds(
        [on_qubits(circuit, qubits) for circuit in circuits],
        [[qubits.index(qubit) for qubit in data] for data in places],
        qubits,
    )


def gates_of(circuit: QuantumCircuit, qubits: list[int]) -> Iterator[tuple[str, tuple[int, ...]]]:
    """The name and the qubits of each instruction, in `if` blocks too."""
    number = dict(zip(circuit.qubits, qubits, strict=True))
    for step in circuit.data:
        own = [number[qubit] for qubit in step.qubits]
        if step.is_control_flow():
            for block in step.operation.blocks:
                yield from gates_of(block, own)
        else:
            yield step.name, tuple(own)


def _transpiled(circuit: QuantumCircuit, **target: Any) -> QuantumCircuit:
    try:
        return transpile(
            circuit, optimization_level=1, qubits_initially_zero=False, seed_transpiler=0, **target
        )
    except TranspilerError as error:
        raise CWSError(f"the recovery does not fit these gates or qubits: {error}") from None
