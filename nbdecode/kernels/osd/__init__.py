"""Ordered-statistics decoding. Start at `reprocessing`."""
