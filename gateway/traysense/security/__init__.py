"""Who may connect, and as whom: users, passwords and certificates."""

from traysense.security.accounts import Accounts, Role, User
from traysense.security.identity import web_tls

__all__ = ["Accounts", "Role", "User", "web_tls"]
