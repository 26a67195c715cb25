"""The DCS, over OPC UA."""

from traysense.dcs.check import check_tags
from traysense.dcs.faults import LinkDown
from traysense.dcs.link import DcsLink
from traysense.dcs.writer import DcsWriter, WriteFailure

__all__ = ["DcsLink", "DcsWriter", "LinkDown", "WriteFailure", "check_tags"]
