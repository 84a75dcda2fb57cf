"""What other software needs for the same circuits."""

from __future__ import annotations

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import Isometry
from qiskit.synthesis import synth_mcx_n_clean_m15

import qiskit_cws as cws


def stock_detection(code: cws.CWSCode) -> int:
    """U_G^-1, one multi-controlled X with clean ancillas for each sorted codeword, and U_G."""
    n, encoder = code.num_qubits, cws.graph_encoder_circuit(code)
    mcx = synth_mcx_n_clean_m15(n)
    circuit = QuantumCircuit(mcx.num_qubits)
    circuit.compose(encoder.inverse(), range(n), inplace=True)
    for word in sorted(code.codewords):
        zeros = [qubit for qubit, bit in enumerate(word) if bit == "0"]
        for qubit in zeros:
            circuit.x(qubit)
        circuit.compose(mcx, inplace=True)
        for qubit in zeros:
            circuit.x(qubit)
    circuit.x(n)
    circuit.compose(encoder, range(n), inplace=True)
    return _cx_at_level_3(circuit)


def stock_encoder(code: cws.CWSCode) -> int:
    """Qiskit's Isometry from indices to words, then U_G. One for the whole map costs more."""
    n = code.num_qubits
    words = [int(word[::-1], 2) for word in code.codewords]
    words += [word for word in range(2**n) if word not in words]
    circuit = QuantumCircuit(n)
    circuit.append(Isometry(np.eye(2**n)[:, words[: 2**code.num_input_qubits]], 0, 0), range(n))
    return _cx_at_level_3(circuit.compose(cws.graph_encoder_circuit(code)))


def mqt_encoder(code: cws.UStCode) -> int | None:
    """The two-qubit gates of MQT QECC's encoder, swaps left out; None if it is not installed."""
    try:
        from mqt.qecc import StabilizerCode
        from mqt.qecc.circuit_synthesis import synthesize_encoding_circuit
    except ImportError:
        return None
    circuit = synthesize_encoding_circuit(StabilizerCode(code.stabilizers)).to_stim_circuit()
    return sum(len(op.targets_copy()) // 2 for op in circuit if op.name in ("CX", "CY", "CZ"))


def _cx_at_level_3(circuit: QuantumCircuit) -> int:
    lowered = transpile(circuit, basis_gates=["u", "cx"], optimization_level=3, seed_transpiler=0)
    return int(lowered.count_ops()["cx"])
