"""The node at which a model's sources and sinks meet. Released pickles name this module, so it stays here."""

import enum


class Outside(enum.Enum):
    """An enum, so that it equals no name of the user's and survives copying."""

    OUTSIDE = "outside"

    def __repr__(self) -> str:
        return "(outside)"

    __str__ = __repr__


OUTSIDE = Outside.OUTSIDE
