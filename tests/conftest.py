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

COSTLY_KINDS = {
    "exhaustive": "compares with brute force on many cases",
    "processes": "starts many workers, or waits for them",
    "programs": "drives a browser, LaTeX, a Jupyter kernel or a cluster",
    "reports": "writes whole reports, or runs the manual's examples",
    "simulation": "plays many trials, or repeats an estimate many times",
    "workbench": "runs a whole check, search or tuning",
}


def pytest_configure(config):
    for kind, meaning in COSTLY_KINDS.items():
        config.addinivalue_line("markers", f"{kind}: {meaning}")


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    for item in items:
        marks = {mark.name for mark in item.iter_markers()}
        if marks & COSTLY_KINDS.keys() and "quick" not in marks:
            item.add_marker("slow")


@pytest.fixture
def no_report(monkeypatch):
    """Spare the drawing, for tests that look only at what `secbench.run` returns."""
    monkeypatch.setattr("secbench.running.write_report", lambda *arguments: None)
