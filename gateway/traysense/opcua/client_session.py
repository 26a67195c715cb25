"""One client's session on a `GuardedServer`."""

from collections.abc import Callable
from typing import Any

from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.server.internal_server import InternalServer
from asyncua.server.internal_session import InternalSession
from asyncua.server.monitored_item_service import MonitoredItemData, MonitoredItemValues
from asyncua.server.subscription_service import SubscriptionService
from asyncua.ua.uaprotocol_auto import DataChangeFilter

from traysense.opcua.door import Door
from traysense.security.accounts import User

MOST_MONITORED_ITEMS = 20_000
LONGEST_QUEUE = 1000
"""Values that one monitored item keeps for a client that is behind."""
SHORTEST_INTERVAL_MS = 5.0

_WRITE_BIT = ua.AccessLevel.CurrentWrite.mask


class _LastValues(MonitoredItemValues):
    current_dvalue: ua.DataValue | None

    def set_current_datavalue(self, cur_val: ua.DataValue) -> None:
        """asyncua's deep copy is most of the cost of publishing, and we never alter a published value."""
        self.old_dvalue, self.current_dvalue = self.current_dvalue, cur_val


class ClientSession(InternalSession):
    """It has a subscription service of its own, so it cannot reach another client's subscriptions."""

    def __init__(self, server: InternalServer, door: Door, name: str) -> None:
        super().__init__(
            server, server.aspace, SubscriptionService(server.aspace, server), name, external=True
        )
        self.signed_in: User | None = None
        self._door = door

    async def read(self, params: ua.ReadParameters) -> list[ua.DataValue]:
        values: list[ua.DataValue] = await super().read(params)
        if not self._door.may_write(self.signed_in):
            for index, item in enumerate(params.NodesToRead):
                if item.AttributeId == ua.AttributeIds.UserAccessLevel and self._is_writable(item.NodeId):
                    level = self._access_level(item.NodeId) & ~_WRITE_BIT
                    values[index] = ua.DataValue(ua.Variant(level, ua.VariantType.Byte))
        return values

    async def history_read(self, params: ua.HistoryReadParameters) -> list[ua.HistoryReadResult]:
        return await self._door.read_history(params)

    async def write(self, params: ua.WriteParameters) -> list[ua.StatusCode]:
        return [await self._write_one(item) for item in params.NodesToWrite]

    async def _write_one(self, item: ua.WriteValue) -> ua.StatusCode:
        if item.NodeId not in self.aspace:
            return ua.StatusCode(ua.StatusCodes.BadNodeIdUnknown)
        if not self._door.may_write(self.signed_in):
            return ua.StatusCode(ua.StatusCodes.BadUserAccessDenied)
        if item.AttributeId != ua.AttributeIds.Value or item.IndexRange or not self._is_writable(item.NodeId):
            return ua.StatusCode(ua.StatusCodes.BadNotWritable)
        return await self._door.write(self.signed_in, item)

    def _access_level(self, node: ua.NodeId) -> int:
        level = self.aspace.read_attribute_value(node, ua.AttributeIds.AccessLevel).Value
        return int(level.Value or 0) if level else 0

    def _is_writable(self, node: ua.NodeId) -> bool:
        """Some of the standard's own nodes are marked writable; no client of ours has business there."""
        return node.NamespaceIndex != 0 and bool(self._access_level(node) & _WRITE_BIT)

    async def create_subscription(
        self,
        params: ua.CreateSubscriptionParameters,
        callback: Callable[..., Any],
        request_callback: Callable[..., Any] | None = None,
    ) -> ua.CreateSubscriptionResult:
        if params.RequestedPublishingInterval != 0:  # zero is "at once", which needs no timer
            interval = max(SHORTEST_INTERVAL_MS, params.RequestedPublishingInterval)
            params.RequestedPublishingInterval = interval
        return await super().create_subscription(params, callback, request_callback)

    async def create_monitored_items(
        self, params: ua.CreateMonitoredItemsParameters
    ) -> list[ua.MonitoredItemCreateResult]:
        if len(self._monitored_items()) + len(params.ItemsToCreate) > MOST_MONITORED_ITEMS:
            raise ServiceError(ua.StatusCodes.BadTooManyMonitoredItems)
        for item in params.ItemsToCreate:
            _revise(item.RequestedParameters)
        results: list[ua.MonitoredItemCreateResult] = await super().create_monitored_items(params)
        for monitored in self._monitored_items():
            last, monitored.mvalue = monitored.mvalue.current_dvalue, _LastValues()
            monitored.mvalue.current_dvalue = last
        return results

    async def modify_monitored_items(
        self, params: ua.ModifyMonitoredItemsParameters
    ) -> list[ua.MonitoredItemModifyResult]:
        for item in params.ItemsToModify:
            _revise(item.RequestedParameters)
        return list(await super().modify_monitored_items(params))

    def _monitored_items(self) -> list[MonitoredItemData]:
        return [
            item
            for subscription in self.subscription_service.subscriptions.values()
            for item in subscription.monitored_item_srv._monitored_items.values()
        ]


def _revise(requested: ua.MonitoringParameters) -> None:
    """Bounds the queue, and drops any deadband: asyncua's hides slow ramps and a change from Good."""
    requested.QueueSize = min(requested.QueueSize or LONGEST_QUEUE, LONGEST_QUEUE)
    if isinstance(requested.Filter, DataChangeFilter):  # ua.DataChangeFilter is only a subclass of it
        requested.Filter.DeadbandType = ua.DeadbandType.None_
