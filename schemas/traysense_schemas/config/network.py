"""The three network sides."""

from typing import Literal

from traysense_schemas.block import Settings
from traysense_schemas.config.names import NodeId

Security = Literal["none", "sign-and-encrypt"]


class DcsConfig(Settings):
    url: str = "opc.tcp://127.0.0.1:4840"
    """The DCS's OPC UA server."""
    security: Security = "sign-and-encrypt"
    namespace: str = "urn:traysense:dcs"
    """A tag without a `node` is the string id of its own name in this namespace."""
    allow_writes: bool = False
    """Without it nothing is ever written to the DCS."""
    clock: NodeId | None = None
    """A DateTime tag that replaces the wall clock, for training simulators and accelerated tests."""


class ServerConfig(Settings):
    url: str = "opc.tcp://127.0.0.1:4841"
    """Where our own OPC UA server listens."""
    security: Security = "sign-and-encrypt"


class WebConfig(Settings):
    url: str = "http://127.0.0.1:8080"
    """Where the operator page, /healthz, /readyz and /metrics are served."""
