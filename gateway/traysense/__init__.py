"""The gateway. Nothing here is public API: use the `traysense` command."""
