"""Places the nodes of a small graph in the plane."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats

SWEEPS = 300


def layout(nodes: int, tail: NDArray[Any], head: NDArray[Any]) -> Floats:
    """Positions whose distances are close to the numbers of hops, by stress majorisation."""
    if nodes < 2:
        return np.zeros((nodes, 2))
    hops = np.full((nodes, nodes), np.inf)
    hops[tail, head] = hops[head, tail] = 1
    np.fill_diagonal(hops, 0)
    for via in range(nodes):
        hops = np.minimum(hops, hops[:, via, None] + hops[via])
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max(initial=0) + 1
    weight = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    inverse = np.linalg.pinv(np.diag(weight.sum(1)) - weight)
    # Classical scaling gives an untangled start; a small circle parts the nodes that it puts together.
    centre = np.eye(nodes) - 1 / nodes
    values, vectors = np.linalg.eigh(-centre @ hops**2 @ centre / 2)
    place = vectors[:, -2:] * np.sqrt(np.abs(values[-2:])) @ [1j, 1]  # x + iy
    place += 0.1 * np.exp(2j * np.pi * np.arange(nodes) / nodes)
    for _ in range(SWEEPS):
        direction = np.exp(1j * np.angle(place[:, None] - place))
        place = inverse @ (weight * hops * direction).sum(1)
    place = place * np.exp(1j * (0.3 - np.angle((place**2).sum()) / 2))  # the long way runs nearly level
    return np.column_stack([place.real, place.imag])
