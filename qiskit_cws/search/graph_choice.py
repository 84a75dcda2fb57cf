"""The graphs that a search goes through: the user's, or promising ones of our own."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, combinations, islice
from pathlib import Path
from random import Random
from typing import Any

import numpy as np
import rustworkx

from qiskit_cws import limits
from qiskit_cws.algebra.graphs import (
    Adjacency,
    neighbour_degrees,
    parse_graph,
    to_graph6,
    to_rustworkx,
)
from qiskit_cws.codes.code import Code
from qiskit_cws.exceptions import CWSError
from qiskit_cws.formats.graph_files import read_graphs
from qiskit_cws.runs.tasks import task_seed
from qiskit_cws.search.requirements import Requirements

_MAX_CLIMB = 400
_IMAGES_PER_CLIMB = 2_000_000
_DRAWS_PER_GRAPH = 4


def given_graphs(graphs: Any, num_qubits: int | None) -> list[str]:
    """One graph, several, or a file of them, as graph6 text with no repeats."""
    if isinstance(graphs, os.PathLike) or (isinstance(graphs, str) and os.path.lexists(graphs)):
        adjacencies: Iterable[Adjacency] = read_graphs(Path(graphs), num_qubits)
    else:
        adjacencies = (_adjacency(graph, num_qubits) for graph in _one_or_several(graphs))
    texts: dict[str, None] = {}
    n = num_qubits
    for count, adjacency in enumerate(adjacencies, start=1):
        limits.require(count, limits.GRAPHS, "there are at least {} graphs")
        require_searchable(len(adjacency))
        if len(adjacency) != (n := n or len(adjacency)):
            raise CWSError(
                f"graph {count} has {len(adjacency)} vertices, but the search is on {n} qubits"
            )
        texts[to_graph6(adjacency)] = None
    return list(texts)


def require_searchable(num_qubits: int) -> None:
    if not num_qubits:
        raise CWSError("the graph has no vertices; an empty list of edges needs num_qubits")
    limits.require(num_qubits, limits.SEARCH_QUBITS, "the search would be on {} qubits")


def _one_or_several(graphs: Any) -> Iterable[Any]:
    if _is_whole_graph(graphs) or not isinstance(graphs, Iterable):
        return [graphs]
    head = list(islice(items := iter(graphs), 1))
    # An edge and a row of a matrix hold numbers, and a graph does not.
    if head and (_is_whole_graph(head[0]) or _holds_rows(head[0])):
        return chain(head, items)
    return [[*head, *items]]


def _is_whole_graph(graph: Any) -> bool:
    is_matrix = len(getattr(graph, "shape", ())) == 2
    return is_matrix or isinstance(graph, str | bytes | Code) or hasattr(graph, "nodes")


def _holds_rows(graph: Any) -> bool:
    return isinstance(graph, Iterable) and all(isinstance(row, Iterable) for row in graph)


def _adjacency(graph: Any, num_qubits: int | None) -> Adjacency:
    if isinstance(graph, Code):
        return graph.standard_form.adjacency
    if isinstance(graph, str) and not set(graph) <= {*map(chr, range(63, 127)), *"<>6 \r\n"}:
        raise CWSError(f"{graph[:80]!r} is neither a file nor graph6 text")
    return parse_graph(graph, num_qubits)


def promising_graphs(requirements: Requirements, count: int, seed: int) -> list[str]:
    """Up to `count` graphs: the ring, then by turns a symmetric one and an unconstrained one."""
    n, rng = requirements.num_qubits, Random(task_seed(seed, "graphs"))
    ring = parse_graph([(q, (q + 1) % n) for q in range(n * (n > 1))], n)
    periods = (
        1 if draw % 2 else 2 + int(rng.random() * (n - 1))
        for draw in range(_DRAWS_PER_GRAPH * count)
    )
    climbed = (_climb(requirements, list(_edge_orbits(n, period)), rng) for period in periods)
    distinct = _unlike(chain([ring], climbed), up_to_relabelling=requirements.is_symmetric)
    return [to_graph6(graph) for graph in islice(distinct, count)]


def _unlike(graphs: Iterable[Adjacency], *, up_to_relabelling: bool) -> Iterator[Adjacency]:
    seen: defaultdict[object, list[rustworkx.PyGraph[int, None]]] = defaultdict(list)
    for adjacency in graphs:
        graph = to_rustworkx(adjacency)
        similar = seen[neighbour_degrees(adjacency) if up_to_relabelling else adjacency]
        if not any(rustworkx.is_isomorphic(graph, other, id_order=False) for other in similar):
            similar.append(graph)
            yield adjacency


def _edge_orbits(n: int, period: int) -> Iterator[set[tuple[int, int]]]:
    """The sets of edges that turning the vertices in cycles of this length maps to themselves."""
    turned = [q if q >= n - n % period else q - q % period + (q + 1) % period for q in range(n)]
    seen: set[tuple[int, int]] = set()
    for a, b in combinations(range(n), 2):
        orbit = set()
        while (edge := (min(a, b), max(a, b))) not in seen:
            seen.add(edge)
            orbit.add(edge)
            a, b = turned[a], turned[b]
        if orbit:
            yield orbit


def _climb(
    requirements: Requirements, orbits: list[set[tuple[int, int]]], rng: Random
) -> Adjacency:
    """From a random graph towards one that forbids few words.

    Such graphs tend to carry large codes (Rigby, Olivier and Jarvis, 2019). The largest codes are
    not always at the very top, so climbs differ in length.
    """
    n = requirements.num_qubits

    def toggled(adjacency: Adjacency, orbit: set[tuple[int, int]]) -> Adjacency:
        rows = list(adjacency)
        for a, b in orbit:
            rows[a] ^= 1 << b
            rows[b] ^= 1 << a
        return tuple(rows)

    def room(adjacency: Adjacency) -> int:
        images, parities = requirements.on_graph(adjacency)
        for parity in parities:
            images = images[np.bitwise_count(images & parity) & 1 == 0]
        return (1 << n - len(parities)) - len(np.unique(images))

    graph, density = (0,) * n, 0.15 + 0.35 * rng.random()
    for orbit in orbits:
        graph = toggled(graph, orbit) if rng.random() < density else graph
    longest = min(_MAX_CLIMB, 4 * len(orbits), _IMAGES_PER_CLIMB // len(requirements))
    best = room(graph) if longest else 0
    for _ in range(int(rng.random() * longest)):
        trial = toggled(graph, orbits[int(rng.random() * len(orbits))])
        if (score := room(trial)) >= best:
            graph, best = trial, score
    return graph
