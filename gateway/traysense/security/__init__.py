"""Who may connect, and as whom: users, certificates, and the guard on our OPC UA servers."""

from traysense.security.accounts import Accounts, Role, User
from traysense.security.identity import web_tls
from traysense.security.simulator import simulator_server

__all__ = ["Accounts", "Role", "User", "simulator_server", "web_tls"]
