"""Belief propagation. Start at `batch`, and follow it to `iteration` and `checks`."""
