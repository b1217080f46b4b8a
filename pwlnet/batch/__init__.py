"""Many solves at once, on threads, processes or a Dask cluster."""

from .solving import solve_each, solve_many

__all__ = ["solve_each", "solve_many"]
