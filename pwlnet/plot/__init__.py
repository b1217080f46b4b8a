"""Pictures of a solution. Each function draws on the given Matplotlib axes, or on a new pyplot figure."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .._arrays import Floats
from .._extras import require
from .._outside import OUTSIDE
from ..solution import Solution, Status
from ._layout import layout

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_NODES, MOST_ARCS = 60, 200  # that a drawing of the network can show
MOST_LABELS = 40  # arcs whose flows are written out
BLUE, ORANGE, RED, GREY = "#2166ac", "#e08214", "#c51b1b", "#b0b0b0"


def _axes(ax: Axes | None) -> Axes:
    return ax or require("matplotlib.pyplot", "plot").subplots(layout="constrained")[1]


def _text(name: object) -> str:
    """Matplotlib would read what lies between two dollar signs as a formula."""
    return (" ".join(map(str, name)) if isinstance(name, tuple) else str(name)).replace("$", r"\$")


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value + 0.0:.4g}"


def curve(solution: Solution, arc: Hashable, ax: Axes | None = None) -> Axes:
    """The cost of an arc, given by name or index, with the optimum and the price line that supports it."""
    net = solution.network
    if net.arc_names is not None and arc in net.arc_names:
        j = net.arc_names.index(arc)
    elif isinstance(arc, int | np.integer) and 0 <= arc < net.num_arcs:
        j = int(arc)
    else:
        raise ValueError(f"the network has no arc {arc!r}")
    own = slice(net.offsets[j], net.offsets[j + 1])
    knots, flow = np.append(net.lower[j], net.ends[own]), solution.flow[j]
    seen = np.append(knots, [flow, 0.0])
    seen = seen[np.isfinite(seen)]
    margin = np.ptp(seen) / 4 or 1.0  # how much of an unlimited interval is drawn
    x = np.clip(knots, seen.min() - margin, seen.max() + margin)
    y = np.append(0.0, np.cumsum(np.diff(x) * net.slopes[own]))
    y += net.arc_costs(np.full(net.num_arcs, x[0]))[j]
    gain = 1.0 if net.gain is None else net.gain[j]
    ax = _axes(ax)
    ax.plot(x, y, ".-", color=BLUE, markevery=np.isfinite(knots).tolist())
    if solution.status == Status.OPTIMAL:
        cost, price = np.interp(flow, x, y), solution.marginal_cost[j]
        ax.plot(flow, cost, "o", color=RED, label=f"optimum: flow {_number(flow)}")
        meaning = "price difference" if gain == 1 else "gain * head price - tail price ="
        ax.axline((flow, cost), slope=price, color=GREY, ls="--", label=f"{meaning} {_number(price)}")
        ax.legend()
    xlabel = "flow" if gain == 1 else f"flow at the tail, with a gain of {gain:.6g}"
    ax.set(xlabel=xlabel, ylabel="cost", title=f"Arc {_text(net.arc_label(j))}")
    return ax


def network(
    solution: Solution,
    ax: Axes | None = None,
    positions: Mapping[Hashable, tuple[float, float]] | None = None,
) -> Axes:
    """A small network with its flows and prices, or with the proof that rules out an optimum."""
    net = solution.network
    if not _drawable(solution):
        raise ValueError(f"{net!r} is too large to draw: the limit is {MOST_NODES} nodes and {MOST_ARCS} arcs")
    names = net.node_names or range(net.num_nodes)
    shown = np.array([name is not OUTSIDE for name in names], bool)
    inner = shown[net.tail] & shown[net.head]
    xy = np.zeros((net.num_nodes, 2))
    if positions is None:
        xy[shown] = layout(int(shown.sum()), *((np.cumsum(shown) - 1)[end[inner]] for end in (net.tail, net.head)))
    else:
        xy[shown] = np.reshape([positions[name] for name in names if name is not OUTSIDE], (-1, 2))
    ax = _axes(ax)
    _draw_arcs(ax, solution, xy, shown)
    x, y = xy[shown].T
    style: dict[str, Any] = {"s": 420, "edgecolors": "#333333", "zorder": 3, "clip_on": False}
    optimal = solution.status == Status.OPTIMAL
    if optimal:
        dots = ax.scatter(x, y, c=solution.potential[shown], cmap="YlGnBu", **style)
        ax.figure.colorbar(dots, ax=ax, label="price", shrink=0.7)
    else:
        in_cut = np.isin(np.flatnonzero(shown), [] if solution.cut is None else solution.cut)
        ax.scatter(x, y, c=np.where(in_cut, RED, "white").tolist(), **style)
    for node in np.flatnonzero(shown):
        label = "\n".join([_text(names[node]), *_node_notes(solution, int(node))])
        neighbours = np.append(net.head[inner & (net.tail == node)], net.tail[inner & (net.head == node)])
        ax.annotate(label, xy[node], **_label_style() | _free_side(xy[neighbours] - xy[node]))
    ax.margins(0.2)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    ax.set_title(_headline(solution))
    return ax


def _supply_text(least: float, most: float) -> str:
    if most <= least:
        return f"{'supply' if least > 0 else 'demand'} {_number(abs(least))}" if least else ""
    if np.isinf(least) and np.isinf(most):
        return "free"
    kind, low, high = ("supply", least, most) if most > 0 else ("demand", -most, -least)
    return f"{kind} {_number(low)} to {_number(high)}"


def _node_notes(solution: Solution, node: int) -> list[str]:
    net, proof = solution.network, solution.infeasibility
    least = net.supply[node]
    most = least if net.supply_max is None else net.supply_max[node]
    notes = [_supply_text(least, most)]
    if solution.status == Status.OPTIMAL:
        notes.insert(0, f"price {_number(solution.potential[node])}")
        if most > least:
            given = solution.net_outflow[node]
            notes.append(f"{'gives' if given > 0 or least >= 0 else 'takes'} {_number(abs(given))}")
    elif proof is not None and proof.weights is not None:
        notes += [f"weight {_number(weight)}" for weight in proof.weights[proof.nodes == node]]
    return [note for note in notes if note]


def _flow_text(flow: float, gain: float, is_leftward: bool) -> str:
    """What leaves and what arrives, each on the side of its node; of an idle arc, its gain."""
    if gain == 1:
        return _number(abs(flow)) if flow else ""
    if not flow:
        return f"gain {gain:.4g}"
    leaves, arrives = map(_number, (flow, gain * flow) if flow > 0 else (-gain * flow, -flow))
    return f"{arrives} ← {leaves}" if is_leftward else f"{leaves} → {arrives}"


def _label_style() -> dict[str, Any]:
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
    return {"ha": "center", "fontsize": 8, "zorder": 4, "bbox": box}


def _free_side(arcs: Floats) -> dict[str, Any]:
    """Where a node's label is furthest from the directions of its arcs: below, left or right."""
    sides = np.array([(0, -1), (-1, 0), (1, 0)])
    angles = np.arctan2(arcs[:, 1], arcs[:, 0])
    side = int((sides @ [np.cos(angles), np.sin(angles)]).max(axis=1, initial=0).argmin())
    ha, va = (("center", "top"), ("right", "center"), ("left", "center"))[side]
    return {"xytext": 14 * sides[side], "textcoords": "offset points", "ha": ha, "va": va}


def _drawable(solution: Solution) -> bool:
    return solution.network.num_nodes <= MOST_NODES and solution.network.num_arcs <= MOST_ARCS


def _headline(solution: Solution) -> str:
    if solution.infeasibility is not None:
        subject = "cut is" if solution.infeasibility.weights is None else "nodes, by their weights, are"
        return f"Infeasible: the red {subject} {_number(solution.infeasibility.shortfall)} short"
    if solution.direction is not None:
        return "Unbounded: the red flows earn at any multiple"
    if solution.cycle is not None:
        return "Unbounded: the red cycle gains without limit"
    if solution.status == Status.OPTIMAL:
        return f"Optimal cost {solution.objective:,.10g}; orange arcs are at a limit"
    return f"No answer: {solution.status}"


def _draw_arcs(ax: Axes, solution: Solution, xy: Floats, shown: Any) -> None:
    """Arrows point the way that flow goes. Sources and sinks are short arrows above their nodes."""
    net, proof = solution.network, solution.infeasibility
    flow = np.nan_to_num(solution.flow if proof is None else proof.flow)
    blamed = {arc for arc, _ in solution.cycle or ()} if proof is None else set(proof.arcs.tolist())
    if solution.direction is not None:
        flow = solution.direction
        blamed = set(np.flatnonzero(flow).tolist())
    gain = net.arrival(np.ones(net.num_arcs))
    full = (flow != 0) & (np.isclose(flow, net.upper, atol=0) | np.isclose(flow, net.lower, atol=0))
    widths = 0.8 + 3.2 * np.abs(flow) / (np.abs(flow).max(initial=0) or 1)
    copies = Counter(map(tuple, np.sort([net.tail, net.head], axis=0).T.tolist()))
    drawn: dict[tuple[int, int], int] = {}
    for arc, (tail, head) in enumerate(zip(net.tail.tolist(), net.head.tolist(), strict=True)):
        if flow[arc] < 0:
            tail, head = head, tail
        pair = min(tail, head), max(tail, head)
        copy = drawn[pair] = drawn.get(pair, -1) + 1
        colour = RED if arc in blamed else ORANGE if full[arc] else BLUE if flow[arc] else GREY
        arrow = {"arrowstyle": "-|>", "color": colour, "lw": widths[arc], "shrinkA": 11, "shrinkB": 11}
        has_room = net.num_arcs <= MOST_LABELS and (flow[arc] or copies[pair] == 1)
        is_leftward = shown[tail] and shown[head] and xy[head, 0] < xy[tail, 0]
        label = _flow_text(flow[arc], gain[arc], is_leftward) if has_room else ""
        fan = (copy + 1) // 2 * (-1) ** copy  # 0, -1, 1, -2, ...
        if tail == head or not (shown[tail] and shown[head]):
            if tail == head:
                arrow["arrowstyle"], label = "<|-|>", f"loop {label}"
            elif shown[tail]:
                arrow["arrowstyle"] = "<|-"
            place, offset = xy[tail if shown[tail] else head], (26 * fan, 42)
            arrow["shrinkA"] = 1
            ax.annotate(label, place, offset, textcoords="offset points", arrowprops=arrow, **_label_style())
            continue
        bend = 0.25 * fan * (1 if tail < head else -1)
        ax.annotate("", xy[head], xy[tail], arrowprops=arrow | {"connectionstyle": f"arc3,rad={bend}"})
        dx, dy = xy[head] - xy[tail]
        middle = (xy[tail] + xy[head] + bend * np.array([dy, -dx])) / 2
        ax.annotate(label, middle, va="center", **_label_style())


def convergence(solution: Solution, ax: Axes | None = None) -> Axes:
    """The relative gap and infeasibilities of each interior-point iteration."""
    if not solution.history:
        raise ValueError("this solution has no interior-point iterations; solve with method='ipm'")
    ax = _axes(ax)
    iterations = [row.iterations for row in solution.history]
    for field, colour in (("gap", BLUE), ("primal_infeasibility", ORANGE), ("dual_infeasibility", GREY)):
        values = np.maximum([getattr(row, field) for row in solution.history], np.finfo(float).eps)
        ax.semilogy(iterations, values, ".-", color=colour, label=field.replace("_", " "))
    ax.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    ax.set(xlabel="iteration", ylabel="relative size", title="Convergence")
    ax.legend()
    return ax


def _prices(solution: Solution, ax: Axes) -> None:
    """What stands in for a network too large to draw."""
    if solution.status == Status.OPTIMAL:
        ax.plot(np.sort(solution.potential), color=BLUE)
        ax.set(xlabel="nodes, cheapest first", ylabel="price", title=f"Optimal cost {solution.objective:,.10g}")
    else:
        ax.text(0.5, 0.5, _text(solution), ha="center", va="center", wrap=True)
        ax.set_axis_off()


def overview(solution: Solution) -> Figure:
    """The network, or its prices if it is large, beside the costliest curve and the convergence.

    The figure needs no display and is not known to pyplot: save it with `savefig`.
    """
    net = solution.network
    has_curve = solution.status == Status.OPTIMAL and net.num_arcs > 0
    panels = ["curve"] * has_curve + ["convergence"] * bool(solution.history)
    size = 13 if panels else 8, 7
    figure: Figure = require("matplotlib.figure", "plot").Figure(figsize=size, layout="constrained")
    mosaic: Any = [["main"] * 3 + [panel] * 2 for panel in panels] or [["main"]]
    axes = figure.subplot_mosaic(mosaic)
    (network if _drawable(solution) else _prices)(solution, axes["main"])
    if has_curve:
        arc = int(np.lexsort((np.abs(net.arc_costs(solution.flow)), np.diff(net.offsets) > 1))[-1])
        curve(solution, arc if net.arc_names is None else net.arc_names[arc], axes["curve"])
    if solution.history:
        convergence(solution, axes["convergence"])
    return figure
