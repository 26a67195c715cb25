"""Our own OPC UA server."""

from traysense.server.node_server import NodeServer

__all__ = ["NodeServer"]
