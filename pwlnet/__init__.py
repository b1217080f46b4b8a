"""Minimum-cost network flow with convex piecewise-linear arc costs."""

from pwlnet.errors import FormatError, InvalidNetwork, ProofError
from pwlnet.network import Network

__all__ = ["FormatError", "InvalidNetwork", "Network", "ProofError"]
