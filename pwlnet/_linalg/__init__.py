"""Conjugate gradients and preconditioners for graph Laplacians."""
