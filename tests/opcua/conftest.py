import pytest

from traysense.dcs import link


@pytest.fixture(autouse=True)
def impatient_link(monkeypatch):
    monkeypatch.setattr(link, "WATCH_SECONDS", 0.1)
    monkeypatch.setattr(link, "RETRY_SECONDS", 0.02)
    monkeypatch.setattr(link, "RETRY_LOGIN_SECONDS", 0.05)
