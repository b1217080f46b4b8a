"""Reads and writes networks and solutions, in the format that a file's extension names."""

import os
from collections.abc import Iterable
from pathlib import Path

from ..errors import FormatError
from ..network import Network
from ..solution import Solution, Status
from . import dimacs, dimacs_solution, fields, json_file, npz_file
from .source import blaming
from .tables import networks, sheets, solutions

__all__ = ["read", "read_solution", "write"]

Location = str | os.PathLike[str]
_CONTAINERS = {".json": json_file, ".npz": npz_file}
_DIMACS = (".min", ".dimacs", ".dmx", ".net")
_ZIPPED = (".npz", ".xlsx")


def _suffix(path: Location) -> str:
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


def extension(path: Location, *, solution: bool = False) -> str:
    """The extension before any .gz, or an error that lists those a network or a solution can have."""
    suffix = _suffix(path)
    known = (*((".sol",) if solution else _DIMACS), *_CONTAINERS, *sheets.EXTENSIONS)
    if suffix not in known:
        kind = "solution" if solution else "network"
        raise FormatError(f"{path}: the name of a {kind} file must end in one of {', '.join(known)}")
    if suffix in _ZIPPED and Path(path).suffix.lower() == ".gz":
        raise FormatError(f"{path}: {suffix} files are archives already, and cannot be in gzip")
    return suffix


def can_hold(path: Location, solution: Solution) -> bool:
    """Only .json and .npz files have room for a verdict other than optimal."""
    return solution.status == Status.OPTIMAL or extension(path, solution=True) in _CONTAINERS


def files_of(path: Location, nodes: Location | None) -> list[Path]:
    """The files that reading or writing this path touches."""
    if _suffix(path) not in sheets.EXTENSIONS:
        return [Path(path)]
    return [Path(path), Path(nodes or sheets.companion(Path(path)))]


def _nodes_path(path: Location, suffix: str, nodes: Location | None) -> Path | None:
    if nodes is not None and suffix not in sheets.EXTENSIONS:
        raise FormatError(f"{path}: a {suffix} file holds its own nodes; only tables take a file of nodes")
    return None if nodes is None else Path(nodes)


def read(
    path: Location, nodes: Location | None = None, *, decimal: str | None = None, ignore: Iterable[str] = ()
) -> Network:
    """Read a network, or raise FormatError or InvalidNetwork with the place and the cause.

    The rest is for tables: `nodes` is the table of supplies, `decimal` ("." or ",") settles numbers
    such as 1.234, and `ignore` names columns to leave out.
    """
    suffix = extension(path)
    nodes = _nodes_path(path, suffix, nodes)
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    if suffix in sheets.EXTENSIONS:
        return networks.read(Path(path), nodes, decimal, [ignore] if isinstance(ignore, str) else list(ignore))
    with blaming(path):
        if suffix in _DIMACS:
            return dimacs.read_network(Path(path))
        return fields.to_network(_CONTAINERS[suffix].load(Path(path)))


def read_solution(path: Location, network: Network, nodes: Location | None = None) -> Solution:
    """Read a solution of this network, without verifying it. Potentials that the file lacks are NaN."""
    suffix = extension(path, solution=True)
    nodes = _nodes_path(path, suffix, nodes)
    if suffix in sheets.EXTENSIONS:
        return solutions.read(Path(path), nodes, network)
    with blaming(path):
        if suffix == ".sol":
            return dimacs_solution.read_solution(Path(path), network)
        return fields.to_solution(_CONTAINERS[suffix].load(Path(path)), network)


def write(item: Network | Solution, path: Location, nodes: Location | None = None) -> None:
    """Write a network or a solution atomically. The nodes of NAME.csv go to `nodes`, or NAME.nodes.csv."""
    if not isinstance(item, Network | Solution):
        raise TypeError(f"write takes a Network or a Solution first, not {type(item).__name__}")
    path, suffix = Path(path), extension(path, solution=isinstance(item, Solution))
    nodes = _nodes_path(path, suffix, nodes)
    if suffix in _CONTAINERS:
        content = fields.from_network(item) if isinstance(item, Network) else fields.from_solution(item)
        _CONTAINERS[suffix].save(content, path)
    elif isinstance(item, Network):
        if suffix in _DIMACS:
            dimacs.write_network(item, path)
        else:
            networks.write(item, path, nodes)
    elif not can_hold(path, item):
        raise FormatError(f"{path}: the status is {item.status}, which only .json and .npz files can hold")
    elif suffix == ".sol":
        dimacs_solution.write_solution(item, path)
    else:
        solutions.write(item, path, nodes)
