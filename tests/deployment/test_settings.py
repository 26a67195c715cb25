"""No schema knows our environment variables, so those of Compose and Kubernetes are loaded here."""

import pytest
import yaml

from tests.support import ROOT, example


def compose(service):
    return yaml.safe_load((ROOT / "docker/compose.yaml").read_text())["services"][service]["environment"]


def kubernetes():
    deployment = next(yaml.safe_load_all((ROOT / "docker/kubernetes/gateway.yaml").read_text()))
    [container] = deployment["spec"]["template"]["spec"]["containers"]
    secret = "postgresql://traysense@database/traysense"
    written = {each["name"]: each.get("value", secret) for each in container["env"]}
    return written | {"TRAYSENSE_DCS__USER": "traysense"}


@pytest.mark.parametrize("environment", [compose("gateway"), kubernetes()], ids=["compose", "kubernetes"])
def test_they_turn_an_open_example_into_a_secure_gateway(monkeypatch, environment):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    config = example("regression").config
    assert config.dcs.secure and config.server.secure and config.web.secure
    assert not config.gateway.anonymous_read
    assert not config.dcs.allow_writes
    assert (config.server.port, config.web.port) == (4841, 8080)
    assert config.database.url.startswith("postgresql://")
