"""Minimum-cost network flow with convex piecewise-linear arc costs."""

from . import generate
from .errors import FormatError, InvalidNetwork, ProofError
from .formats import read, read_solution, write
from .infeasibility import Infeasibility
from .network import Network
from .progress import Progress
from .solution import Solution, Status
from .solving import solve

__version__ = "0.1.0"
__all__ = [
    "FormatError",
    "Infeasibility",
    "InvalidNetwork",
    "Network",
    "Progress",
    "ProofError",
    "Solution",
    "Status",
    "generate",
    "read",
    "read_solution",
    "solve",
    "write",
]
