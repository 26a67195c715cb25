import pytest

from tests.live.probe import probe_site
from tests.web.rig import HEALTHY, running, settings


@pytest.fixture
def rig(tmp_path):
    """One column, `east`, without a data sheet. Its impurity is TI over 1000, with a high limit of 0.07."""
    with running(probe_site(tmp_path, **settings())) as rig:
        rig.scan(HEALTHY, 30)
        yield rig
