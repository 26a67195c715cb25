"""An asyncua client that keeps to the address it was given, and leaves watching the link to its owner."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from typing import Any

from asyncua import Client, ua
from asyncua.crypto import security_policies
from asyncua.crypto.uacrypto import x509_from_der
from cryptography import x509

from traysense.security.identity import Identity

SESSION_SECONDS = 20
"""After this long without a word from us, the server frees our session."""
CHANNEL_SECONDS = 3600
"""The keys of the secure channel are renewed within this time."""

_POLICIES: dict[str, Any] = {
    policy.URI: policy
    for policy in (
        security_policies.SecurityPolicyBasic256Sha256,
        security_policies.SecurityPolicyAes256Sha256RsaPss,
        security_policies.SecurityPolicyAes128Sha256RsaOaep,
    )
}
"""In our order of preference."""


class PlainClient(Client):
    def __init__(self, url: str, timeout: float, on_lost: Callable[[Exception], Awaitable[None]]) -> None:
        super().__init__(url, timeout=timeout, watchdog_intervall=1e9)
        self.name = self.description = "traysense"
        self.product_uri = "urn:traysense"
        self.application_uri = "urn:traysense:gateway"
        self.session_timeout = SESSION_SECONDS * 1000
        self.secure_channel_timeout = CHANNEL_SECONDS * 1000
        self.connection_lost_callback = on_lost
        self.services = self.uaclient.session
        """The standard's services as they are, without asyncua's conveniences, which hide statuses."""

    def encrypt(self, endpoint: ua.EndpointDescription, identity: Identity) -> None:
        """Before connecting, and once the endpoint's certificate is trusted."""
        self.application_uri = identity.uri
        self.security_policy = _POLICIES[endpoint.SecurityPolicyUri](
            certificate_of(endpoint), identity.certificate, identity.key, endpoint.SecurityMode
        )
        self.uaclient.set_security(self.security_policy)

    async def regain_session(self, user: str | None, password: str | None) -> None:
        """Takes up, on a new connection, the session that a broken one left behind."""
        await self.connect_sessionless()
        self.services.rebind_authentication_token()
        await self.activate_session(user, password)

    async def hang_up(self) -> None:
        """Closes the session if the server answers soon, and the socket in any case."""
        try:
            with suppress(Exception):
                async with asyncio.timeout(1):
                    await self.disconnect()
        finally:
            self.disconnect_socket()


def choose_endpoint(
    endpoints: Sequence[ua.EndpointDescription], secure: bool
) -> ua.EndpointDescription | None:
    mode = ua.MessageSecurityMode.SignAndEncrypt if secure else ua.MessageSecurityMode.None_
    for policy in _POLICIES if secure else [security_policies.SecurityPolicyNone.URI]:
        for endpoint in endpoints:
            if (endpoint.SecurityMode, endpoint.SecurityPolicyUri) == (mode, policy):
                return endpoint
    return None


def certificate_of(endpoint: ua.EndpointDescription) -> x509.Certificate:
    certificate: x509.Certificate = x509_from_der(endpoint.ServerCertificate)
    return certificate
