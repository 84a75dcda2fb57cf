import json

import pytest

from qiskit_cws.cli.main import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(line, status=0):
        assert main(line.split()) == status
        captured = capsys.readouterr()
        if status == 2:
            return captured.err
        assert captured.err == ""
        return json.loads(captured.out) if "--json" in line else captured.out

    return call
