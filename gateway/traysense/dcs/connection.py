"""One session with the DCS, never reconnected: asyncua's own reconnect keeps stale namespace indices."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Self, TypeVar

from asyncua import ua

from traysense.configuration import Site
from traysense.dcs.faults import LinkDown, link_down
from traysense.dcs.values import content
from traysense.opcua.client import PlainClient, certificate_of, choose_endpoint
from traysense.security.dcs_login import dcs_password
from traysense.security.identity import Identity, gateway_identity
from traysense.security.trust import CertificateRefused, TrustList
from traysense_schemas.config.network import DcsConfig

NAMESPACES = ua.NodeId(ua.ObjectIds.Server_NamespaceArray)
_STARTED_AT = ua.NodeId(ua.ObjectIds.Server_ServerStatus_StartTime)
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Access:
    """How we get into the DCS."""

    config: DcsConfig
    password: Callable[[], str | None] = lambda: None
    certificates: tuple[Identity, TrustList] | None = None
    """None for an unencrypted link."""

    @classmethod
    def of(cls, site: Site) -> Self:
        """Raises InputError if our certificate or the password file is at fault."""
        dcs = site.config.dcs
        certificates = (gateway_identity(site), TrustList(site.data_dir, "dcs")) if dcs.secure else None
        access = cls(dcs, lambda: dcs_password(dcs, site.path.parent), certificates)
        access.password()
        return access


class Connection:
    """An async context manager. Its requests raise LinkDown, and the first failure ends it."""

    def __init__(self, access: Access) -> None:
        self.url = access.config.url
        self.namespaces: list[str] = []
        self.failure: LinkDown | None = None
        self.failed = asyncio.Event()
        self._access = access
        self._started_at: datetime | None = None
        self._batch = 100
        self._client = PlainClient(self.url, access.config.timeout_seconds, self._on_lost)
        self.services = self._client.services

    async def __aenter__(self) -> Self:
        try:
            with self.guarded():
                await self._connect()
            namespaces, started_at = await self.read([NAMESPACES, _STARTED_AT])
        except BaseException:
            await self.__aexit__()
            raise
        self.namespaces, self._started_at = content(namespaces) or [], content(started_at)
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._client.hang_up()

    def fail(self, fault: Exception) -> LinkDown:
        self.failure = self.failure or link_down(self.url, fault)
        self.failed.set()
        return self.failure

    @contextmanager
    def guarded(self) -> Iterator[None]:
        if self.failure:
            raise LinkDown(str(self.failure))
        try:
            yield
        except Exception as fault:  # a peer's bytes can make asyncua raise anything
            raise self.fail(fault) from None

    async def in_batches(
        self, service: Callable[[list[_Item]], Awaitable[list[_Result]]], items: Sequence[_Item]
    ) -> list[_Result]:
        """Learns from a refusal how many nodes the server takes at once: not all of them say."""
        results: list[_Result] = []
        while batch := list(items[len(results) : len(results) + self._batch]):
            try:
                answers = await service(batch)
            except ua.UaStatusCodeError as fault:
                if fault.code != ua.StatusCodes.BadTooManyOperations or len(batch) == 1:
                    raise
                self._batch = len(batch) // 2
                continue
            if len(answers) != len(batch):
                raise ValueError(f"{len(answers)} results for {len(batch)} nodes")
            results += answers
        return results

    async def read(
        self, nodes: Sequence[ua.NodeId], attribute: ua.AttributeIds = ua.AttributeIds.Value
    ) -> list[ua.DataValue]:
        with self.guarded():
            return await self.in_batches(lambda batch: self.services.read_attributes(batch, attribute), nodes)

    async def close_session_of(self, lost: "Connection") -> None:
        """Frees the session that a broken connection left on the DCS, which may allow only a few."""
        # After a restart the old token may be someone else's.
        if self._started_at is None or self._started_at != lost._started_at:
            return
        try:
            with suppress(Exception):  # it has expired, or soon will
                await lost._client.regain_session(self._access.config.user, self._access.password())
        finally:
            await lost._client.hang_up()

    async def _on_lost(self, _: Exception) -> None:
        self.fail(ConnectionError())

    async def _connect(self) -> None:
        """Always to the configured address: the one that a server advertises may be out of our reach."""
        client, access = self._client, self._access
        endpoint = self._choose(await client.connect_and_get_server_endpoints())
        if access.certificates:
            identity, trust = access.certificates
            try:
                trust.check(certificate_of(endpoint), endpoint.Server.ApplicationUri or "")
            except CertificateRefused as refused:
                raise LinkDown(f"The DCS at {self.url} is refused: its certificate {refused}") from None
            client.encrypt(endpoint, identity)
        if access.config.user:
            client.set_user(access.config.user)
            client.set_password(access.password() or "")
        try:
            await client.connect()
        except ConnectionError:
            if access.certificates is None:
                raise
            raise LinkDown(
                f"The DCS at {self.url} hung up on us; it may not yet trust {access.certificates[0].path}"
            ) from None

    def _choose(self, endpoints: Sequence[ua.EndpointDescription]) -> ua.EndpointDescription:
        if endpoint := choose_endpoint(endpoints, secure=self._access.certificates is not None):
            return endpoint
        offered = {
            f"{(each.SecurityPolicyUri or '').rpartition('#')[2]} {each.SecurityMode.name}"
            for each in endpoints
        }
        listed = ", ".join(sorted(offered)).replace("None None_", "none")
        raise LinkDown(
            f'The DCS at {self.url} does not offer dcs.security = "{self._access.config.security}"; '
            f"it offers {listed or 'nothing'}"
        )
