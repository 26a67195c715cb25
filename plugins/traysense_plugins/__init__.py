"""Estimators and controllers, which the gateway finds by entry point."""
