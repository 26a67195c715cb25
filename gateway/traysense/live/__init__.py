"""The running gateway: the clock, the sockets and the storage around the engines."""
