"""The loop tower decoder. Start at `batch`, and follow it to `search`."""
