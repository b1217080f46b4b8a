"""Draws staircase.png, the figure of chord-method.md."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

POINTS = (0, 2, 5, 7)  # the lower bound and the ends
SLOPES = (1, 3, 4.5)
MU = 0.35
FLOW, TENSION = 3.2, 1.7  # an arc's point, near the corner at (2, 3)


def rounded_corners() -> tuple[np.ndarray, np.ndarray]:
    """The flows and tensions on X T = mu (1 - X / a - T / p), for each corner in turn."""
    levels = (-np.inf, *SLOPES, np.inf)
    flows, tensions = [], []
    for k, slope in enumerate(SLOPES):
        half_width = (POINTS[k + 1] - POINTS[k]) / 2
        for end, way, neighbour in ((POINTS[k], 1, levels[k]), (POINTS[k + 1], -1, levels[k + 2])):
            distance = np.linspace(1e-6, half_width, 400)[::way]
            rise = MU * (1 - distance / half_width) / (distance + 2 * MU / abs(neighbour - slope))
            flows.append(end + way * distance)
            tensions.append(slope - way * rise)
    return np.concatenate(flows), np.concatenate(tensions)


def main() -> None:
    flows, tensions = rounded_corners()
    same_flow = FLOW, np.interp(FLOW, flows, tensions)
    same_tension = np.interp(TENSION, tensions, flows), TENSION
    figure, ax = plt.subplots(figsize=(6.4, 3.8), layout="constrained")
    ax.plot(np.repeat(POINTS, 2), [-1, *np.repeat(SLOPES, 2), 7], "k", label="staircase")
    ax.plot(flows, tensions, "C0", label="corners rounded off by mu")
    ax.fill_between([POINTS[1], FLOW], TENSION, SLOPES[1], color="C1", alpha=0.25, lw=0, label="share of the gap")
    ax.plot(*zip(same_tension, same_flow, strict=True), "C3o-", markersize=4, label="chord")
    ax.plot(FLOW, TENSION, "ko")
    ax.annotate("the arc's point", (FLOW, TENSION), (6, -10), textcoords="offset points")
    ax.set(xlabel="flow", ylabel="tension", ylim=(-0.3, 5.8))
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(loc="upper left", frameon=False)
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=110)


if __name__ == "__main__":
    main()
