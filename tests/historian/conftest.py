"""Every historian test runs on SQLite, and again on a real PostgreSQL."""

import pytest

from tests.historian.postgres import Postgres
from tests.live.probe import probe_site
from traysense.historian import Historian


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture(params=["sqlite", pytest.param("postgresql", marks=pytest.mark.postgres)])
def database(request, tmp_path):
    """The [database] table of a configuration, for an empty database."""
    if request.param == "sqlite":
        return {"url": f"sqlite:///{tmp_path}/shared.db"}
    return {"url": request.getfixturevalue("postgres").new_database()}


@pytest.fixture
def site(tmp_path, database):
    return probe_site(tmp_path, database=database)


@pytest.fixture
def historian(site):
    with Historian(site) as historian:
        yield historian
