"""Phase unwrapping: recover a surface that is known only modulo one turn.

Around a square of four pixels the wrapped differences should sum to zero. Where noise makes them
sum to a whole turn, that square is a supply or a demand, and the flow across each difference is the
number of turns to add to it. The cost is the square of the corrected difference, which is convex.
Writes phase_unwrapping.png.
"""

import numpy as np
from matplotlib.figure import Figure

import pwlnet

TURNS = np.arange(-2, 3)  # the corrections allowed


def wrap(turns: np.ndarray) -> np.ndarray:
    return turns - np.round(turns)


def unwrap(phase: np.ndarray) -> np.ndarray:
    down, right = wrap(np.diff(phase, axis=0)), wrap(np.diff(phase, axis=1))
    residue = np.round(np.diff(down, axis=1) - np.diff(right, axis=0)).ravel()
    squares = np.arange(residue.size).reshape(len(down), -1)
    node = np.pad(squares, 1, constant_values=residue.size)  # one more node surrounds the image
    difference = np.append(down, right)
    network = pwlnet.Network(
        tail=np.append(node[1:-1, :-1], node[1:, 1:-1]),
        head=np.append(node[1:-1, 1:], node[:-1, 1:-1]),
        demand=np.append(residue, -residue.sum()),
        slopes=np.diff((difference[:, None] + TURNS) ** 2),
        ends=np.tile(TURNS[1:], (difference.size, 1)),
        lower=TURNS[0],
    )
    solution = pwlnet.solve(network)
    print(solution)
    down = down + solution.flow[: down.size].reshape(down.shape)
    right = right + solution.flow[down.size :].reshape(right.shape)
    top = phase[0, 0] + np.append(0, np.cumsum(right[0]))
    return np.cumsum(np.vstack([top, down]), axis=0)


def main() -> tuple[np.ndarray, np.ndarray]:
    y, x = np.mgrid[-1:1:80j, -1:1:80j]
    truth = 4 * np.exp(-4 * (x**2 + y**2)) + 1.5 * x + np.random.default_rng(0).normal(0, 0.13, x.shape)
    phase = wrap(truth)
    surface = unwrap(phase)
    naive = np.unwrap(np.unwrap(phase, axis=1, period=1), axis=0, period=1)
    images = {"wrapped": phase, "unwrapped line by line": naive, "unwrapped by flow": surface}
    figure = Figure(figsize=(11, 4), layout="constrained")
    for ax, (title, image) in zip(figure.subplots(1, 3), images.items(), strict=True):
        ax.imshow(image, cmap="twilight" if image is phase else "viridis")
        ax.set(title=title, xticks=[], yticks=[])
    figure.savefig("phase_unwrapping.png")
    return truth, surface


if __name__ == "__main__":
    main()
