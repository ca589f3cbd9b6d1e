"""The truncated loop series at a BP fixed point. Start at `batch`."""
