"""Circuit level: a memory experiment on Aer, in which the gates of recovery are noisy too.

A perfect circuit entangles the block with reference qubits. Each round waits and then recovers.
The inverse of the first circuit then leaves all zeros with the entanglement fidelity.
"""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING

from qiskit import QuantumCircuit
from qiskit.circuit import Qubit

from qiskit_cws.codes.code import Code
from qiskit_cws.noise import models
from qiskit_cws.noise.channels import Channel
from qiskit_cws.noise.experiment import Experiment, round_batch
from qiskit_cws.noise.rounds import Rounds, gates_of
from qiskit_cws.simulation.aer import require_memory, simulate
from qiskit_cws.simulation.entangling import entangled_block
from qiskit_cws.simulation.stabilizer import is_clifford
from qiskit_cws.synthesis.counting import count_static, lower

if TYPE_CHECKING:
    from qiskit_aer.noise import NoiseModel

# What Aer's stabilizer simulator runs. It takes rz too, but silently rounds the angle.
_CLIFFORD = {"id", "x", "y", "z", "pauli", "h", "s", "sdg", "sx", "sxdg", "measure", "reset"}
_CLIFFORD |= {"cx", "cy", "cz", "ecr", "swap"}
# Gates times amplitudes in a task, which then takes some seconds.
_BATCH_WORK = 2**32
_MAX_BATCH_SHOTS = 1_000


class MemoryExperiment(Experiment):
    """Its `model` is the noise of only the qubits that the rounds use."""

    default_shots = 1_000

    def __init__(
        self, code: Code, rounds: Rounds, model: NoiseModel, channel: Channel | None
    ) -> None:
        self._code, self._rounds, self._channel = code, rounds, channel
        self.model = models.on_qubits(model, rounds.qubits)
        self._sites = channel.sites(code.num_qubits) if channel else range(0)
        gates = {gate for c in rounds.distinct for gate in gates_of(c, rounds.qubits)}
        models.warn_of_noiseless_gates(model, gates)
        is_stabilizer = (
            code.is_additive
            and models.instruction_names(self.model) <= _CLIFFORD
            and {name for name, _ in gates} - {"rz"} <= _CLIFFORD
            and all(map(is_clifford, rounds.distinct))
        )
        self._method = "stabilizer" if is_stabilizer else "statevector"
        width = len(rounds.qubits) + code.num_input_qubits
        if not is_stabilizer:
            require_memory(width, "Code-capacity noise has no such limit.")
        self._preparation = _noiseless_preparation(code)
        num_gates = 2 * len(self._preparation) + len(rounds.circuits) * (
            code.num_qubits + count_static(rounds.circuits[0])["gates"]
        )
        self.shot_work = num_gates * (width**2 if is_stabilizer else 1 << width)
        self.batch_size = round_batch(_BATCH_WORK // self.shot_work, _MAX_BATCH_SHOTS)

    def sample(self, rate: float, shots: int, seed: int) -> float:
        options = {"noise_model": self.model, "seed_simulator": seed}
        result = simulate(self._circuit(rate), self._method, shots=shots, **options)
        fidelity = float(result.data(0)["amplitudes_squared"][0])
        # The last digits depend on how many threads did the sums.
        return min(max(0.0, round(shots * (1 - fidelity), 7)), shots)

    def _circuit(self, rate: float) -> QuantumCircuit:
        from qiskit_aer.library import SaveAmplitudesSquared
        from qiskit_aer.noise import pauli_error, reset_error

        rounds, channel = self._rounds, self._channel
        circuit, width = rounds.circuits[0].copy_empty_like(), len(rounds.qubits)
        circuit.add_bits([Qubit() for _ in range(self._code.num_input_qubits)])
        references = range(width, circuit.num_qubits)
        circuit.compose(self._preparation, [*rounds.places[0], *references], inplace=True)
        wait = QuantumCircuit(self._code.num_qubits)
        wait.id(wait.qubits)
        if channel:
            labels = (pauli.label(channel.span)[::-1] for pauli in channel.paulis)
            terms = zip(labels, (rate * share for share in channel.shares), strict=True)
            strike = pauli_error([("I" * channel.span, 1 - rate), *terms]).to_instruction()
            for site in self._sites:
                wait.append(strike, range(site, site + channel.span))
        for recovery, data in zip(rounds.circuits, rounds.places, strict=False):
            circuit.compose(wait, data, inplace=True)
            circuit.compose(recovery, range(width), inplace=True)
        data = rounds.places[-1]
        circuit.compose(_noiseless(self._preparation.inverse()), [*data, *references], inplace=True)
        # This traces the ancillas out. A plain reset would get the model's error, label or not.
        for ancilla in sorted(set(range(width)) - set(data)):
            circuit.append(reset_error(1).to_instruction(), [ancilla])
        circuit.append(SaveAmplitudesSquared(circuit.num_qubits, [0]), circuit.qubits)
        return circuit


@lru_cache(maxsize=4)
def _noiseless_preparation(code: Code) -> QuantumCircuit:
    return _noiseless(lower(entangled_block(code)))


def _noiseless(circuit: QuantumCircuit) -> QuantumCircuit:
    """Aer looks up the error of a labelled gate by its label, and so finds none."""
    labelled = circuit.copy_empty_like()
    for step in circuit.data:
        gate = step.operation.to_mutable()
        gate.label = "cws_noiseless"
        labelled.append(gate, step.qubits, copy=False)
    return labelled
