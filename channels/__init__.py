"""Modulations and channels: symbols in, likelihoods out."""

from collections.abc import Callable

from channels.awgn import AWGN
from channels.base import Channel, Received
from channels.rate_matched import RateMatched

CHANNELS: dict[str, Callable[..., Channel]] = {"awgn": AWGN}
"""The channels by their names on the command line. Each takes its options as keywords."""

__all__ = ["AWGN", "CHANNELS", "Channel", "RateMatched", "Received"]
