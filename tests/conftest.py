import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=250)
settings.load_profile("quick")


@pytest.fixture
def small_batches(monkeypatch):
    """Many tasks from few shots."""
    monkeypatch.setattr("qiskit_cws.noise.pauli_noise._MAX_BATCH_SHOTS", 10_000)
