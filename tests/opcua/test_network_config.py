"""These only load configurations; nothing is bound or called."""

import pytest

from tests.live.probe import probe_site
from traysense_schemas.errors import InputError


def test_encryption_and_signing_in_are_the_defaults(tmp_path):
    config = probe_site(tmp_path).config
    assert config.dcs.secure and config.server.secure and not config.gateway.anonymous_read


@pytest.mark.parametrize("host", ["0.0.0.0", "192.0.2.1", "[::]", "dcs.example", "127.0.0.1.example"])
def test_nothing_is_unencrypted_off_loopback_without_the_opt_in(tmp_path, host):
    opcua = {"url": f"opc.tcp://{host}:4840", "security": "none"}
    tables = {"dcs": opcua, "server": opcua, "web": {"url": f"http://{host}:8080"}}
    with pytest.raises(InputError) as raised:
        probe_site(tmp_path, **tables)
    lines = str(raised.value).splitlines()
    assert [line.split(": ")[1] for line in lines] == ["dcs.security", "server.security", "web.url"]
    assert all("allow_insecure = true" in line for line in lines)
    probe_site(tmp_path, **{name: table | {"allow_insecure": True} for name, table in tables.items()})


@pytest.mark.parametrize("host", ["127.0.0.2", "LOCALHOST", "[::1]"])
def test_loopback_needs_no_opt_in(tmp_path, host):
    assert (
        probe_site(tmp_path, dcs={"url": f"opc.tcp://{host}:1/UA", "security": "none"}).config.dcs.port == 1
    )


@pytest.mark.parametrize(
    ("table", "keys", "fault"),
    [
        ("dcs", {"url": "dcs:4840"}, "dcs.url: must be like 'opc.tcp://HOST:PORT'"),
        ("dcs", {"url": "opc.tcp://dcs"}, "dcs.url: must be like"),
        ("dcs", {"url": "opc.tcp://dcs:99999"}, "dcs.url: must be like"),
        ("dcs", {"url": "opc.tcp://[::1:4840"}, "dcs.url: must be like"),
        ("dcs", {"url": "opc.tcp://apc:hunter22@dcs:4840"}, "dcs.url: must not hold a user or a password"),
        ("dcs", {"password": "hunter22"}, "dcs.user: is needed with a password"),
        (
            "dcs",
            {"user": "apc", "password": "hunter22", "password_file": "p"},
            "dcs.password_file: give either",
        ),
        ("server", {"url": "http://127.0.0.1:4841"}, "server.url: must be like"),
        ("web", {"url": "https://web", "certificate": "c.pem"}, "web.private_key: is needed"),
        ("web", {"certificate": "c.pem", "private_key": "k.pem"}, "web.url: must be https"),
    ],
)
def test_a_fault_is_reported_under_its_key_without_the_password(tmp_path, table, keys, fault):
    with pytest.raises(InputError) as raised:
        probe_site(tmp_path, **{table: keys})
    assert fault in str(raised.value)
    assert "hunter22" not in str(raised.value)
