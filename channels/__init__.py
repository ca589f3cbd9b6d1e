"""Modulations and channels: symbols in, likelihoods out."""

from channels.base import Channel, Received

__all__ = ["Channel", "Received"]
