"""`python -m qiskit_cws` is the qiskit-cws command."""

from qiskit_cws.cli.main import program

if __name__ == "__main__":
    program()
