"""The configured tags on one connection: subscribed to, and read."""

import asyncio
import time
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress

from asyncua import ua

from traysense.dcs.connection import NAMESPACES, Connection
from traysense.dcs.values import content, reading_of
from traysense.opcua.node_ids import resolve
from traysense_schemas.readings import Reading


class Tags:
    """Nodes go by their ids as configured, so that one node under two tags' names is asked for once."""

    def __init__(self, connection: Connection, node_ids: Collection[str]) -> None:
        self.connection = connection
        self.nodes: dict[str, ua.NodeId] = {}
        self.unresolved: dict[str, str] = {}
        """Why the server cannot have the node."""
        self.write_types: dict[ua.NodeId, ua.VariantType] = {}
        """The type in which each node last took a write."""
        self.notified = asyncio.Event()
        self._node_ids = node_ids
        self._notifications: dict[ua.NodeId, tuple[float, ua.DataValue]] = {}
        self._resolve()

    def _resolve(self) -> None:
        self.nodes, self.unresolved, self._notifications = {}, {}, {}
        for node_id in self._node_ids:
            try:
                self.nodes[node_id] = resolve(node_id, self.connection.namespaces)
            except LookupError as fault:
                self.unresolved[node_id] = str(fault)

    async def subscribe(self, node_ids: Collection[str], interval: float) -> bool:
        """Whether the server will tell of every change within `interval` seconds.

        A refusal is no fault: a node that does not notify is read instead.
        """
        nodes = [self.nodes[node_id] for node_id in node_ids if node_id in self.nodes]
        services, milliseconds = self.connection.services, interval * 1000
        request = ua.CreateSubscriptionParameters()
        request.RequestedPublishingInterval = milliseconds
        request.RequestedMaxKeepAliveCount = round(5 / interval)
        request.RequestedLifetimeCount = round(30 / interval)
        request.PublishingEnabled = True
        with self.connection.guarded(), suppress(ua.UaStatusCodeError):
            subscription = await services.create_subscription(request, lambda news: self._hear(nodes, news))
            results = await self.connection.in_batches(
                lambda batch: services.create_monitored_items(
                    ua.CreateMonitoredItemsParameters(
                        subscription.SubscriptionId, ua.TimestampsToReturn.Neither, batch
                    )
                ),
                [_monitor(handle, node, milliseconds) for handle, node in enumerate(nodes)],
            )
            return subscription.RevisedPublishingInterval <= milliseconds and all(
                item.StatusCode.is_good() and item.RevisedSamplingInterval <= milliseconds for item in results
            )
        return False

    def _hear(self, nodes: Sequence[ua.NodeId], news: ua.PublishResult) -> None:
        now = time.monotonic()
        for notification in news.NotificationMessage.NotificationData or ():
            if isinstance(notification, ua.DataChangeNotification):
                for item in notification.MonitoredItems:
                    self._notifications[nodes[item.ClientHandle]] = (now, item.Value)
                self.notified.set()

    def recent(self, node_id: str, seconds: float) -> ua.DataValue | None:
        """The value that the subscription brought, if it did so within this time."""
        heard = self._notifications.get(self.nodes[node_id]) if node_id in self.nodes else None
        return heard[1] if heard and time.monotonic() - heard[0] < seconds else None

    async def read(self, node_ids: Collection[str]) -> dict[str, ua.DataValue]:
        """Afresh, in this order, leaving out what is unresolved.

        The namespaces are read too, so that after they move we never take a look-alike for our tag.
        """
        for _ in range(3):
            namespaces = self.connection.namespaces
            known = [node_id for node_id in node_ids if node_id in self.nodes]
            *values, table = await self.connection.read([*(self.nodes[each] for each in known), NAMESPACES])
            if (content(table) or []) == namespaces == self.connection.namespaces:
                return dict(zip(known, values, strict=True))
            self.connection.namespaces = content(table) or []
            self._resolve()
        raise self.connection.fail(ValueError("its namespaces keep changing"))

    def readings(self, tags: Mapping[str, str], values: Mapping[str, ua.DataValue]) -> dict[str, Reading]:
        """`tags` gives each tag's node id, and `values` each node id's value."""
        return {
            tag: reading_of(values[node_id]) if node_id in values else Reading.bad(self.unresolved[node_id])
            for tag, node_id in tags.items()
        }


def _monitor(handle: int, node: ua.NodeId, milliseconds: float) -> ua.MonitoredItemCreateRequest:
    """Without a deadband: some servers' filters hide slow ramps and changes of status."""
    item = ua.MonitoredItemCreateRequest()
    item.ItemToMonitor = ua.ReadValueId(node, ua.AttributeIds.Value)
    item.MonitoringMode = ua.MonitoringMode.Reporting
    item.RequestedParameters.ClientHandle = handle
    item.RequestedParameters.SamplingInterval = milliseconds
    item.RequestedParameters.QueueSize = 1
    item.RequestedParameters.DiscardOldest = True
    return item
