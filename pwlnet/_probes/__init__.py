"""Doors into the compiled internals, for tests. Wheels leave this package out."""
