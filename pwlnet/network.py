"""The problem: a network with convex piecewise-linear arc costs, held in flat arrays."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pwlnet._arrays import ARRAY_NAMES, Floats, epsilon_of, frozen, numbers
from pwlnet._core.checked import CheckedNetwork
from pwlnet._intervals import Intervals
from pwlnet.errors import InvalidNetwork

Names = Iterable[Hashable] | None


class Network:
    """An immutable, validated minimum-cost flow problem.

    Minimise `constant` plus the sum of f_j(flow[j]) where, at every node, outflow - inflow = supply.
    Arc j runs from `tail[j]` to `head[j]` and owns intervals `offsets[j]` to `offsets[j+1] - 1`. The
    first starts at `lower[j]` (by default 0); interval k ends at `ends[k]` and costs `slopes[k]` a unit.
    f_j(x) is the integral of the slope from 0 to x.

    Without `offsets`, `slopes` and `ends` have one row, or one number, for each arc. `demand` is
    `-supply`; give one of the two. The arrays are copied. Bad data raises `InvalidNetwork`.
    """

    tail: NDArray[np.int32]
    head: NDArray[np.int32]
    supply: Floats
    offsets: NDArray[np.int64]
    slopes: Floats
    ends: Floats
    lower: Floats
    node_names: tuple[Hashable, ...] | None
    arc_names: tuple[Hashable, ...] | None
    constant: float
    flow_epsilon: float  # relative rounding of the type that supply, ends and lower came in
    slope_epsilon: float
    _epsilons: dict[str, float]  # of each array
    _checked: CheckedNetwork

    def __init__(
        self,
        tail: ArrayLike,
        head: ArrayLike,
        supply: ArrayLike | None = None,
        offsets: ArrayLike | None = None,
        slopes: ArrayLike | None = None,
        ends: ArrayLike | None = None,
        lower: ArrayLike | None = None,
        *,
        demand: ArrayLike | None = None,
        node_names: Names = None,
        arc_names: Names = None,
        constant: float = 0.0,
    ) -> None:
        given = {"tail": tail, "head": head, "supply": supply, "demand": demand, "offsets": offsets}
        given.update(slopes=slopes, ends=ends, lower=0.0 if lower is None else lower)
        self._build({}, {}, given, node_names, arc_names, constant)

    @classmethod
    def linear(
        cls,
        tail: ArrayLike,
        head: ArrayLike,
        supply: ArrayLike | None = None,
        cost: ArrayLike = 0.0,
        capacity: ArrayLike | None = None,
        lower: ArrayLike | None = None,
        **others: Any,
    ) -> Network:
        """Make a network whose arcs cost `cost` a unit from `lower` to `capacity` (by default inf).

        Each of the three is an array or one number for all arcs. `others` are as for `Network`.
        """
        tail = numbers("tail", tail)
        slopes = _for_each_arc("cost", cost, tail.size)
        ends = _for_each_arc("capacity", math.inf if capacity is None else capacity, tail.size)
        return cls(tail, head, supply, None, slopes, ends, lower, **others)

    def _build(
        self,
        arrays: dict[str, NDArray[Any]],
        epsilons: dict[str, float],
        given: dict[str, Any],
        node_names: Names,
        arc_names: Names,
        constant: float,
    ) -> None:
        """Fill a new instance from frozen `arrays` and their `epsilons`, overridden by `given`."""
        for name, array in _flattened(given, arrays).items():
            arrays[name], epsilons[name] = frozen(name, array), epsilon_of(array)
        vars(self).update(
            arrays,
            node_names=_names("node", node_names, len(arrays["supply"])),
            arc_names=_names("arc", arc_names, len(arrays["tail"])),
            constant=_finite_constant(constant),
            flow_epsilon=max(epsilons["supply"], epsilons["ends"], epsilons["lower"]),
            slope_epsilon=epsilons["slopes"],
            _epsilons=epsilons,
        )
        try:
            vars(self)["_checked"] = CheckedNetwork(arrays, self.flow_epsilon, self.slope_epsilon)
        except InvalidNetwork as error:
            raise self._with_names(error) from None

    def _with_names(self, error: InvalidNetwork) -> InvalidNetwork:
        if error.arc is not None:
            place = self.describe_arc(error.arc)
        elif error.node is not None:
            place = f"node {self.describe_node(error.node)}"
        else:
            return error
        return InvalidNetwork(f"{place}: {str(error).partition(': ')[2]}", error.arc, error.node)

    @property
    def num_nodes(self) -> int:
        return len(self.supply)

    @property
    def num_arcs(self) -> int:
        return len(self.tail)

    @property
    def num_intervals(self) -> int:
        return len(self.slopes)

    @property
    def demand(self) -> Floats:
        return 0.0 - self.supply

    @property
    def upper(self) -> Floats:
        """Each arc's capacity: the end of its last interval."""
        return self.ends[self.offsets[1:] - 1]

    def describe_node(self, node: int) -> str:
        """Return the node's name, or else its number, as messages print it."""
        if self.node_names is not None and 0 <= node < self.num_nodes:
            return _quoted(self.node_names[node])
        return str(node)

    def describe_arc(self, arc: int) -> str:
        """Return the arc's name, or else its number, and its nodes, as messages print them."""
        name = arc if self.arc_names is None else _quoted(self.arc_names[arc])
        return f"arc {name} ({self.describe_node(self.tail[arc])} -> {self.describe_node(self.head[arc])})"

    def replace(self, **changes: Any) -> Network:
        """Return a network with some arguments of `Network` changed. It shares the other arrays."""
        labels = [changes.pop(name, getattr(self, name)) for name in ("node_names", "arc_names", "constant")]
        for name in changes.keys() - {"demand", *ARRAY_NAMES}:
            raise TypeError(f"replace() got an unexpected keyword argument {name!r}")
        if changes.get("lower", 0.0) is None:
            changes["lower"] = 0.0
        network = object.__new__(type(self))
        network._build(self._arrays(), dict(self._epsilons), changes, *labels)
        return network

    def cost(self, flow: ArrayLike) -> float:
        """Return the objective at `flow`, feasible or not: past a bound, the outer slope goes on."""
        flow = np.asarray(flow, dtype=np.float64)
        if flow.shape != self.tail.shape:
            raise ValueError(f"flow has shape {flow.shape}, but there are {self.num_arcs} arcs")
        return float(Intervals(self).cost_terms(flow).sum()) + self.constant

    def expanded(self) -> Network:
        """Return the linear network with one arc for each interval, which has the same optimum.

        The flows of arcs `offsets[j]` to `offsets[j+1] - 1` add up to the flow of arc j.
        """
        pieces = Intervals(self)
        origin = pieces.clip(0.0)  # where each interval stands when its arc carries nothing
        slopes = self.slopes.copy()
        # A dip by rounding between two endless intervals would become a cycle of negative cost.
        endless = np.isinf(self.lower) & np.isinf(self.upper)
        first, last = pieces.first[endless], pieces.last[endless]
        slopes[last] = np.maximum(slopes[first], slopes[last])
        arrays = {
            "tail": self.tail[pieces.arc],
            "head": self.head[pieces.arc],
            "supply": self.supply,
            "offsets": np.arange(self.num_intervals + 1),
            "slopes": slopes,
            "ends": pieces.ends - origin,
            "lower": pieces.starts - origin,
        }
        arc_names = None
        if self.arc_names is not None:
            counts = zip(self.arc_names, np.diff(self.offsets).tolist(), strict=True)
            arc_names = [f"{name}[{k}]" for name, count in counts for k in range(count)]
        return _assemble(arrays, self._epsilons, self.node_names, arc_names, self.constant)

    def _arrays(self) -> dict[str, NDArray[Any]]:
        return {name: getattr(self, name) for name in ARRAY_NAMES}

    def __reduce__(self) -> tuple[Any, ...]:
        return _assemble, (self._arrays(), self._epsilons, self.node_names, self.arc_names, self.constant)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a Network is immutable; use replace({name}=...)")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Network is immutable")

    def __repr__(self) -> str:
        return f"Network({self.num_nodes} nodes, {self.num_arcs} arcs, {self.num_intervals} intervals)"


def _assemble(
    arrays: dict[str, Any], epsilons: dict[str, float], node_names: Names, arc_names: Names, constant: float
) -> Network:
    """Make a network of doubles that remembers the types that its data first came in."""
    network = object.__new__(Network)
    arrays = {name: frozen(name, array) for name, array in arrays.items()}
    network._build(arrays, dict(epsilons), {}, node_names, arc_names, constant)
    return network


def _flattened(given: dict[str, Any], kept: dict[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
    """Rewrite the short forms in `given` as flat arrays which, with those `kept`, make a whole network."""
    arrays = {name: numbers(name, values) for name, values in given.items() if values is not None}
    if "demand" in arrays:
        if "supply" in arrays:
            raise InvalidNetwork("give supply or demand, not both")
        demand = arrays.pop("demand")
        arrays["supply"] = np.asarray(0.0 - demand, demand.dtype if demand.dtype.kind == "f" else np.float64)
    whole = kept | arrays
    for name in ARRAY_NAMES:
        if name not in whole and name != "offsets":
            raise InvalidNetwork(f"{name} is missing")
    arcs = whole["tail"].size
    if whole["lower"].ndim == 0:
        arrays["lower"] = _for_each_arc("lower", whole["lower"], arcs)
    tables = [name for name in ("slopes", "ends") if whole[name].ndim == 2]
    if "offsets" not in arrays and (tables or "offsets" not in kept):
        width = whole[tables[0]].shape[1] if tables else 1
        for name in tables or ("slopes", "ends"):
            shape = (arcs, width) if tables else (arcs,)
            if whole[name].shape != shape:
                raise InvalidNetwork(f"{name} has shape {whole[name].shape}; without offsets it must be {shape}")
            arrays[name] = whole[name].reshape(-1)
        arrays["offsets"] = np.arange(arcs + 1) * width
        if len(tables) == 1 and "offsets" in kept and not np.array_equal(arrays["offsets"], kept["offsets"]):
            raise InvalidNetwork(f"the rows of {tables[0]} do not match the network's offsets")
    return arrays


def _for_each_arc(name: str, values: ArrayLike, arcs: int) -> NDArray[Any]:
    array = numbers(name, values)
    if array.ndim == 0:
        return array.repeat(arcs)
    if array.shape != (arcs,):
        raise InvalidNetwork(f"{name} has shape {array.shape}, but there are {arcs} arcs")
    return array


def _names(kind: str, names: Names, count: int) -> tuple[Hashable, ...] | None:
    if names is None:
        return None
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise InvalidNetwork(f"{kind}_names must be a sequence of names")
    listed = tuple(names.tolist() if isinstance(names, np.ndarray) else names)
    if len(listed) != count:
        raise InvalidNetwork(f"{kind}_names has {len(listed)} entries, but there are {count} {kind}s")
    return listed


def _quoted(name: Hashable) -> str:
    return f"'{name}'" if isinstance(name, str) else str(name)


def _finite_constant(constant: float) -> float:
    try:
        if math.isfinite(constant):
            return float(constant)
    except (TypeError, OverflowError):
        pass
    raise InvalidNetwork(f"constant must be a finite number, not {constant!r}")
