from pathlib import Path

import pytest


@pytest.fixture
def faulty():
    """The folder of deliberately faulty plugins."""
    return Path(__file__).parent / "faulty"
