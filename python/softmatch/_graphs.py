"""From paths, matrices and other libraries' graphs to ours, by the rules that hold for files."""

import os
import sys
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from . import _native
from ._matrices import Entries
from ._options import GraphLike


@dataclass(frozen=True)
class Graph:
    """A native graph, and what the caller calls its vertices."""

    native: _native.Graph
    vertices: Sequence[Hashable]
    #: Whether no two vertices are spelt alike, so that a file can name them.
    spellable: bool = True

    @cached_property
    def positions(self) -> dict[Hashable, int]:
        return {name: position for position, name in enumerate(self.vertices)}


@dataclass(frozen=True)
class _Draft:
    """A graph in memory that waits for the decision on direction. An undirected edge is in once."""

    vertices: Sequence[Hashable]
    edges: Entries
    directed: bool


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def load(sources: Sequence[GraphLike], options: dict[str, Any], notes: list[str]) -> list[Graph]:
    """One graph, or two. They are directed only if all say so, unless the options decide."""
    labelled = dict(zip("AB", sources, strict=False))
    drafts = {k: _draft(v, k, options) for k, v in labelled.items() if not is_path(v)}
    paths = {k: os.fspath(v) for k, v in labelled.items() if is_path(v)}
    directed = options.get("directed", all(draft.directed for draft in drafts.values()))

    graphs = {}
    if paths:
        first, second, *_ = *paths.values(), None
        reading = options if directed else options | {"directed": False}
        files = _native.read_graphs(first, second, reading)
        for label, (graph, said) in zip(paths, files, strict=True):
            graphs[label] = Graph(graph, graph.names())
            notes.extend(note for note in said if note not in notes)
            directed = graph.is_directed()
    for label, draft in drafts.items():
        if draft.directed and not directed and "directed" not in options:
            notes.append(
                f"{label} is directed but the other graph is not, so both are read as undirected "
                "(directed=True overrides)"
            )
        graphs[label] = _finished(draft, directed, options)
    return [graphs[label] for label in labelled]


def _draft(source: GraphLike, label: str, options: dict[str, Any]) -> _Draft:
    # A library that has not been imported cannot have made `source`.
    networkx, igraph = sys.modules.get("networkx"), sys.modules.get("igraph")
    weighted = options.get("weighted", True)
    attribute = options.get("weight", "weight") if weighted else None
    if networkx and isinstance(source, networkx.Graph):
        vertices = list(source)
        place = {vertex: position for position, vertex in enumerate(vertices)}
        edges = [
            (place[u], place[v], data.get(attribute)) for u, v, data in source.edges(data=True)
        ]
    elif igraph and isinstance(source, igraph.Graph):
        vertices = source.vs["name"] if "name" in source.vs.attributes() else []
        if len(set(vertices) - {None}) < source.vcount():
            vertices = list(range(source.vcount()))
        stored = attribute in source.es.attributes()
        weights = source.es[attribute] if stored else [None] * source.ecount()
        edges = [(i, k, w) for (i, k), w in zip(source.get_edgelist(), weights, strict=True)]
    else:
        return _matrix_draft(source, label, options)

    if weighted and "weight" in options and edges and all(w is None for _, _, w in edges):
        raise ValueError(f"no edge of {label} has the attribute {attribute!r}")
    _native.check_size(len(vertices), len(edges), options)
    edges = [(i, k, 1.0 if weight is None else weight) for i, k, weight in edges]
    entries = Entries.listed((len(vertices),) * 2, edges, f"the weights of {label}")
    _check_weights(entries, vertices, label)
    return _Draft(vertices, entries, source.is_directed())


def _matrix_draft(matrix: Any, label: str, options: dict[str, Any]) -> _Draft:
    entries = Entries.of(matrix, label, options).square(label)
    if not options.get("weighted", True):
        entries = replace(entries, values=np.ones_like(entries.values))
    vertices = range(entries.shape[0])
    _check_weights(entries, vertices, label)
    if entries.is_symmetric():
        return _Draft(vertices, entries.where(entries.rows <= entries.columns), directed=False)
    return _Draft(vertices, entries, directed=True)


def _check_weights(edges: Entries, vertices: Sequence[Hashable], label: str) -> None:
    bad = edges.where(~(np.isfinite(edges.values) & (edges.values >= 0)))
    if len(bad.values):
        ends = vertices[int(bad.rows[0])], vertices[int(bad.columns[0])]
        raise ValueError(
            f"the edge {ends} of {label} has the weight {bad.values[0]}, but weights must be "
            "finite and not negative; weighted=False ignores them, and graph_match takes any sign"
        )


def _finished(draft: _Draft, directed: bool, options: dict[str, Any]) -> Graph:
    edges = draft.edges
    if directed and not draft.directed:
        links = edges.where(edges.rows != edges.columns)
        edges = Entries(
            edges.shape,
            np.concatenate([edges.rows, links.columns]),
            np.concatenate([edges.columns, links.rows]),
            np.concatenate([edges.values, links.values]),
        )
    if options.get("repeats") == "sum":
        if not directed:
            low, high = np.sort([edges.rows, edges.columns], axis=0)
            edges = replace(edges, rows=low, columns=high)
        edges = Entries.of(edges.csr(), "a sum of weights", options)

    names = None if isinstance(draft.vertices, range) else [str(v) for v in draft.vertices]
    spellable = names is None or len(set(names) - {""}) == len(names)
    native = _native.Graph(
        len(draft.vertices), edges.flat(), directed, names if spellable else None
    )
    return Graph(native, draft.vertices, spellable)
