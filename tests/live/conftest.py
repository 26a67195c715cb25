import pytest

from tests.live.probe import Probe


@pytest.fixture(autouse=True)
def no_plugin_left_hanging():
    yield
    Probe.released.set()
