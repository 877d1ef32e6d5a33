import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture
def no_report(monkeypatch):
    """Spare the drawing, for tests that look only at what `secbench.run` returns."""
    monkeypatch.setattr("secbench.running.write_report", lambda *arguments: None)
