"""Collections of small labelled graphs, from paths, frames, matrices, networkx and igraph."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from . import _native
from ._frames import as_text, is_frame
from ._graphs import library_of
from ._names import spelling
from ._options import Call, is_path


@dataclass(frozen=True)
class Collection:
    native: _native.Collection
    #: What the caller calls each graph.
    names: Sequence[Hashable]
    #: And the vertices of each, unless they were read as text.
    vertices: list[Sequence[Hashable]] | None = None

    def vertex_names(self) -> list[Sequence[Hashable]]:
        return self.vertices or [self.native.vertex_names(at) for at in range(len(self.names))]


@dataclass(frozen=True)
class _Draft:
    """A graph that waits for the decision on direction."""

    vertices: Sequence[Hashable]
    labels: Sequence[Any]
    edges: Sequence[tuple[int, int, Any]]
    #: None for a symmetric matrix, which lists each edge both ways.
    directed: bool | None
    is_matrix: bool = False
    has_parallels: bool = False


def load(sources: Sequence[Any], tables: Sequence[Any], call: Call) -> list[Collection]:
    """Each source as a collection. Those in memory are directed if no graph says otherwise."""
    listed = {at: _items(source) for at, source in enumerate(sources) if not is_table(source)}
    if any(tables[at] is not None for at in listed):
        raise ValueError("vertex_table is for a table or a folder; a matrix takes (matrix, labels)")
    drafts = {
        at: [_draft(name, graph, call.options) for name, graph in items]
        for at, items in listed.items()
    }
    every = [draft for own in drafts.values() for draft in own]
    said = {draft.directed for draft in every} - {None}
    directed = call.options.get("directed", said == {True})
    if len(said) > 1 and "directed" not in call.options:
        call.notes.append("only some graphs are directed, so all are read as undirected")
    _check_labels(every, call.options)
    # The entries of matrices are labels, unless they only say that there is an edge.
    has_values = any(edge[2] != 1 for draft in every if draft.is_matrix for edge in draft.edges)

    def built(at: int) -> Collection:
        native, names = _native.Collection(bool(directed)), [name for name, _ in listed[at]]
        for name, draft in zip(names, drafts[at], strict=True):
            vertices = list(zip(map(str, draft.vertices), map(_text, draft.labels), strict=True))
            native.push(str(name), vertices, _edges(draft, directed, has_values))
        return Collection(native, names, [draft.vertices for draft in drafts[at]])

    def read(at: int) -> Collection:
        table = None if tables[at] is None else origin(tables[at], "vertex_table")
        edges = origin(sources[at], ("graphs", "others")[at])
        native, notes = _native.read_collection(edges, table, call.options)
        call.tell(notes)
        return Collection(native, native.names())

    return [built(at) if at in listed else read(at) for at in range(len(sources))]


def is_table(source: object) -> bool:
    return is_path(source) or is_frame(source)


def origin(source: Any, name: str) -> _native.Origin:
    if is_frame(source):
        return _native.Origin.table(name, as_text(source, spelling), None)
    if not is_path(source):
        raise TypeError(f"{name} is a path or a data frame, not {type(source).__name__}")
    return _native.Origin.file(os.fspath(source))


def _items(source: Any) -> list[tuple[Hashable, Any]]:
    is_matrix = getattr(source, "ndim", None) == 2 and source.dtype != object
    if is_matrix or library_of(source) or not isinstance(source, Iterable):
        raise TypeError(f"give a list of graphs, such as [graph], not {type(source).__name__}")
    return list(source.items() if isinstance(source, Mapping) else enumerate(source))


def _draft(name: Hashable, graph: Any, options: Mapping[str, Any]) -> _Draft:
    of_vertex, of_edge = (options.get(key, "label") for key in ("vertex_label", "edge_label"))
    match library_of(graph):
        case "networkx":
            place = {vertex: at for at, vertex in enumerate(graph)}
            labels = [label for _, label in graph.nodes(data=of_vertex)]
            edges = [(place[u], place[v], label) for u, v, label in graph.edges(data=of_edge)]
            return _Draft(
                list(place), labels, edges, graph.is_directed(), False, graph.is_multigraph()
            )
        case "igraph":

            def column(items: Any, key: str) -> Any:
                return items[key] if key in items.attributes() else [None] * len(items)

            vertices = graph.vs["name"] if "name" in graph.vs.attributes() else range(len(graph.vs))
            ends = zip(graph.get_edgelist(), column(graph.es, of_edge), strict=True)
            edges = [(i, k, label) for (i, k), label in ends]
            return _Draft(
                vertices, column(graph.vs, of_vertex), edges, graph.is_directed(), False, True
            )
    try:
        return _matrix_draft(graph, bool(of_vertex), bool(of_edge))
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"graph {name!r}: {error}; give a networkx or igraph graph, a square matrix, or "
            "(matrix, labels)"
        ) from None


def _matrix_draft(given: Any, keeps_labels: bool, keeps_values: bool) -> _Draft:
    has_labels = isinstance(given, tuple) and len(given) == 2 and np.ndim(given[0]) == 2
    matrix, labels = given if has_labels else (given, None)
    if not sparse.issparse(matrix):
        matrix = np.asarray(matrix, float)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"it has the shape {matrix.shape}")
    size = matrix.shape[0]
    if labels is not None and len(labels) != size:
        raise ValueError(f"it has {len(labels)} labels for {size} vertices")
    if sparse.issparse(matrix):
        rows, columns, values = sparse.find(matrix)
    else:
        rows, columns = matrix.nonzero()
        values = matrix[rows, columns]
    if not np.isfinite(values).all():
        raise ValueError("an entry is not finite")
    kept = values.tolist() if keeps_values else [1] * len(values)
    edges = list(zip(rows.tolist(), columns.tolist(), kept, strict=True))
    is_symmetric = set(edges) == {(k, i, value) for i, k, value in edges}
    labels = list(labels) if labels is not None and keeps_labels else [None] * size
    return _Draft(range(size), labels, edges, None if is_symmetric else True, True)


def _check_labels(drafts: list[_Draft], options: Mapping[str, Any]) -> None:
    """A misspelt attribute would silently leave the graphs without labels."""
    graphs = [draft for draft in drafts if not draft.is_matrix]
    for option, labels in (
        ("vertex_label", (label for draft in graphs for label in draft.labels)),
        ("edge_label", (edge[2] for draft in graphs for edge in draft.edges)),
    ):
        if options.get(option) and {label is None for label in labels} == {True}:
            raise ValueError(f"{option}={options[option]!r}: no graph has that attribute")


def _edges(draft: _Draft, directed: bool, has_values: bool) -> list[tuple[int, int, str]]:
    is_plain = draft.is_matrix and not has_values
    edges = [(i, k, "" if is_plain else _text(label)) for i, k, label in draft.edges]
    if directed and draft.directed is False:
        edges += [(k, i, label) for i, k, label in edges]
    if not draft.has_parallels:
        return edges
    # Parallel edges are one, which has all their labels.
    labels: dict[tuple[int, int], set[str]] = {}
    for i, k, label in edges:
        labels.setdefault((i, k) if directed or i < k else (k, i), set()).add(label)
    return [(i, k, "|".join(sorted(own))) for (i, k), own in labels.items()]


def _text(label: Any) -> str:
    """The number 1 is one label, be it whole or a float."""
    return "" if label is None else spelling(label)
