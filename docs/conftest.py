import pytest


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    """The examples in these pages write files."""
    monkeypatch.chdir(tmp_path)
