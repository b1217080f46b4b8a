"""The exceptions of pwlnet. How a solve ended is a status, never an exception."""


class InvalidNetwork(ValueError):
    """The data is not a convex network. `arc` and `node` give the place, or are None."""

    def __init__(self, message: str, arc: int | None = None, node: int | None = None) -> None:
        super().__init__(message)
        self.arc = arc
        self.node = node


class FormatError(ValueError):
    """A file or table cannot be read or written as a network."""


class ProofError(Exception):
    """A certificate does not prove its verdict."""
