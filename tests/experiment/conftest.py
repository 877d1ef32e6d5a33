import pytest

from secbench import running
from secbench.report.writing import write_report


@pytest.fixture
def no_report(monkeypatch):
    """Spare the drawing, for tests that look only at what `secbench.run` returns."""
    assert running.write_report is write_report
    monkeypatch.setattr(running, "write_report", lambda results, folder: None)
