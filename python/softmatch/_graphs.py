"""From paths, matrices, frames and other libraries' graphs to ours, by the rules for files."""

import io
import os
import sys
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import sparse

from . import _frames, _native
from ._matrices import Entries
from ._names import Names, spelling
from ._options import Call, GraphLike, is_path


@dataclass(frozen=True)
class Graph:
    """A native graph, and what the caller calls its vertices."""

    native: _native.Graph
    names: Names
    #: Whether it came as a list of edges, and so may lack the vertices that have none.
    is_list: bool = False


@dataclass(frozen=True)
class Draft:
    """A graph in memory that waits for the decision on direction. An undirected edge is in once."""

    vertices: Sequence[Hashable]
    edges: Entries
    directed: bool
    #: The head, relation and tail of each edge, in a knowledge graph.
    triples: list[tuple[int, str, int]] = field(default_factory=list)
    is_list: bool = False

    @classmethod
    def of(cls, graph: _native.Graph, vertices: Sequence[Hashable]) -> "Draft":
        edges = Entries.kept((len(vertices),) * 2, graph.edges())
        return cls(vertices, edges, graph.is_directed(), graph.triples())


def library_of(source: GraphLike) -> str | None:
    """Which of networkx and igraph made `source`. One that has not been imported cannot have."""
    for name in ("networkx", "igraph"):
        if name in sys.modules and isinstance(source, sys.modules[name].Graph):
            return name
    return None


def load(sources: Sequence[GraphLike], call: Call, prefix: str = "") -> list[Graph]:
    """One graph, or two. They are directed only if all say so, unless the options decide."""
    labels = [prefix + letter for letter in "AB"[: len(sources)]]
    paths = {side: os.fspath(source) for side, source in enumerate(sources) if is_path(source)}
    in_memory = [side for side in range(len(sources)) if side not in paths]
    drafts = {side: draft(sources[side], labels[side], call.for_side(side)) for side in in_memory}
    directed = call.options.get("directed", all(draft.directed for draft in drafts.values()))

    natives = {}
    if len(paths) == 2:
        natives = dict(enumerate(call.noted(_native.read_pair(paths[0], paths[1], call.options))))
    elif paths:
        ((side, path),) = paths.items()
        reading = call.for_side(side).options | ({} if directed else {"directed": False})
        natives[side] = call.noted(_native.read_graph(path, reading))
        directed = natives[side][0].is_directed()
    graphs = {
        side: Graph(native, Names(native.names(), labels[side]), is_list)
        for side, (native, is_list) in natives.items()
    }
    for side, waiting in drafts.items():
        if waiting.directed and not directed and "directed" not in call.options:
            call.notes.append(
                f"{labels[side]} is directed but the other graph is not, so both are read as "
                "undirected (directed=True overrides)"
            )
        finished = _finished(waiting, labels[side], directed, call)
        graphs[side] = replace(finished, is_list=waiting.is_list)
    return [graphs[side] for side in range(len(sources))]


def draft(source: GraphLike, label: str, call: Call) -> Draft:
    is_bipartite = call.options.get("bipartite")
    if library := library_of(source):
        if is_bipartite:
            raise ValueError(
                f"bipartite=True needs edges or a matrix, but {label} is a {library} graph; give "
                "the two kinds with `types` instead"
            )
        return _library_draft(source, library, label, call)
    if not _frames.is_frame(source):
        if is_bipartite or _may_list_edges(source, call):
            return _array_draft(source, label, call)
        source = np.transpose(source) if call.options.get("transpose") else source
        remedy = "; if it lists edges, pass format='edgelist'"
        entries = Entries.of(source, label, call.options).square(label, remedy)
        return _matrix_draft(entries, range(entries.shape[0]), label, call)
    is_list = call.options.get("columns") or call.options.get("format") == "edgelist"
    is_list = is_list or "relation_column" in call.options
    matrix = None if is_list else _frames.as_matrix(source)
    if matrix is None:
        return _list_draft(_frames.as_list(source), label, call)
    if is_bipartite:
        text = matrix.rename_axis(index=None, columns=None).astype(float).to_csv(sep="\t")
        return _read_draft(text, label, call.options | {"format": "matrix"}, {}, call)
    return _labelled_draft(_oriented(matrix, label, call), label, call)


def _may_list_edges(source: Any, call: Call) -> bool:
    """Whether `source` is an array that can be no adjacency matrix, but may be an edge index."""
    if not isinstance(source, np.ndarray) or source.ndim != 2 or source.dtype.kind not in "iuf":
        return False
    is_told = call.options.get("format") == "edgelist" or bool(call.options.get("columns"))
    if source.shape[0] == source.shape[1] or is_told:
        return bool(source.shape[0] != source.shape[1])
    # Two rows of a matrix agree somewhere, as the ends of an edge seldom do.
    ends = source if source.shape[0] == 2 else source.T
    return len(ends) == 2 and bool((ends[0] != ends[1]).all())


def _array_draft(source: Any, label: str, call: Call) -> Draft:
    """Reads an array as its file would be read."""
    file = io.BytesIO()
    if sparse.issparse(source):
        sparse.save_npz(file, sparse.csr_array(source), compressed=False)
    else:
        np.save(file, np.ma.filled(source, 0))
    found = _read_draft(file.getvalue(), label, call.options, {}, call)
    texts = map(str, found.vertices)
    return replace(found, vertices=[int(text) if text.isdecimal() else text for text in texts])


def _read_draft(
    content: str | bytes,
    label: str,
    options: dict[str, Any],
    values: dict[str, Hashable],
    call: Call,
) -> Draft:
    """The graph of a file's `content`. A name that is among `values` stands for its value."""
    graph, is_list = call.noted(_native.read_graph((label, content), options))
    found = Draft.of(graph, [values.get(name, name) for name in graph.names()])
    return replace(found, is_list=is_list)


def _oriented(matrix: Any, label: str, call: Call) -> Any:
    """`matrix` with its arcs from rows to columns, as the caller or the names of its axes say."""
    if call.options.get("transpose"):
        return matrix.T
    told = _native.orientation(*(str(axis.name or "") for axis in matrix.axes))
    if told is None or matrix.equals(matrix.T):
        return matrix
    return matrix.T if call.noted((told[0], [f"{label}: {told[1]}"])) else matrix


def _library_draft(source: Any, library: str, label: str, call: Call) -> Draft:
    weighted = call.options.get("weighted", True)
    attribute = call.options.get("weight", "weight") if weighted else None
    if library == "networkx":
        vertices = list(source)
        place = {vertex: position for position, vertex in enumerate(vertices)}
        edges = [
            (place[u], place[v], data.get(attribute)) for u, v, data in source.edges(data=True)
        ]
    else:
        vertices = source.vs["name"] if "name" in source.vs.attributes() else []
        if len(set(vertices) - {None}) < source.vcount():
            vertices = list(range(source.vcount()))
        stored = attribute in source.es.attributes()
        weights = source.es[attribute] if stored else [None] * source.ecount()
        edges = [(i, k, w) for (i, k), w in zip(source.get_edgelist(), weights, strict=True)]

    if weighted and "weight" in call.options and edges and all(w is None for _, _, w in edges):
        raise ValueError(f"no edge of {label} has the attribute {attribute!r}")
    _native.check_size(len(vertices), len(edges), call.options)
    edges = [(i, k, 1.0 if weight is None else weight) for i, k, weight in edges]
    entries = Entries.listed((len(vertices),) * 2, edges, f"the weights of {label}")
    _check_weights(entries, vertices, label)
    relations = _relations(source, library, label, call)
    triples = [(i, name, k) for (i, k, w), name in zip(edges, relations, strict=False) if w]
    _note_oddities(entries, source.is_directed(), label, call)
    return Draft(vertices, entries, source.is_directed(), triples)


def _relations(source: Any, library: str, label: str, call: Call) -> list[str]:
    """The relation of each edge, or nothing if they have none."""
    if call.options.get("no_relations"):
        return []
    chosen = call.options.get("relation_column")
    for key in [chosen] if chosen else ["relation", "predicate"]:
        if library == "networkx":
            values = [value for _, _, value in source.edges(data=key)]
        else:
            values = source.es[key] if key in source.es.attributes() else []
        if any(value is not None for value in values):
            call.notes.append(
                f"{label}: the relations are the attribute {key!r} (no_relations=True ignores them)"
            )
            return ["(none)" if value is None else spelling(value) for value in values]
    if chosen:
        raise ValueError(f"no edge of {label} has the attribute {chosen!r}")
    return []


def _note_oddities(edges: Entries, directed: bool, label: str, call: Call) -> None:
    ends = edges if directed else edges.folded()
    if repeats := len(ends.rows) - len(np.unique(ends.rows * ends.shape[0] + ends.columns)):
        rule = "each keeps its largest weight (repeats='sum' adds them)"
        if call.options.get("repeats") == "sum":
            rule = "their weights are added"
        call.notes.append(f"{label}: merged repeated edges ({repeats}); {rule}")
    if zeros := np.count_nonzero(edges.values == 0):
        call.notes.append(
            f"{label}: left out the edges of weight 0 ({zeros}); weighted=False keeps them"
        )


def _matrix_draft(entries: Entries, vertices: Sequence[Hashable], label: str, call: Call) -> Draft:
    if not call.options.get("weighted", True):
        entries = replace(entries, values=np.ones_like(entries.values))
    _check_weights(entries, vertices, label)
    if entries.is_symmetric():
        return Draft(vertices, entries.where(entries.rows <= entries.columns), directed=False)
    return Draft(vertices, entries, directed=True)


def _labelled_draft(matrix: Any, label: str, call: Call) -> Draft:
    """The vertices are the labels of the rows, and then those that only the columns have."""
    entries = Entries.of(_frames.numbers(matrix, label, call.notes), label, call.options)
    columns = matrix.columns.tolist()
    names = Names(matrix.index.tolist(), label).extended(columns, label, [])
    entries = entries.moved((len(names),) * 2, np.arange(len(matrix)), names.find_all(columns))
    found = _matrix_draft(entries, names.listed, label, call)
    if len(names) < sum(matrix.shape) or call.options.get("directed"):
        return found
    call.notes.append(f"{label}: no row has the label of a column, so the graph is bipartite")
    return replace(found, directed=False)


def _list_draft(frame: Any, label: str, call: Call) -> Draft:
    options, headed = dict(call.options), not _frames.is_numbered(frame.columns)
    if frame.shape[1] < 2:
        raise ValueError(f"{label} must be a labelled matrix, or have a column for each end")
    if "weight" in options and not options.get("columns"):
        frame = _with_weight(frame, options["weight"], label)
    options["columns"] = _frames.column_numbers(frame, options.get("columns", []))
    if "relation_column" in options:
        (options["relation_column"],) = _frames.column_numbers(frame, [options["relation_column"]])
    # Only a small square of numbers may still be a matrix, which the reader can tell.
    if not (headed and frame.shape[0] == frame.shape[1] and _frames.is_numeric(frame)):
        options |= {"format": "edgelist", "header": headed}
    if frame.empty:
        return Draft([], Entries.listed((0, 0), [], label), directed=True)
    text, values = _frames.as_text(frame)
    values = {spelling(heading): heading for heading in frame.columns} | values
    return _read_draft(text, label, options, values, call)


def _with_weight(frame: Any, heading: Hashable, label: str) -> Any:
    if heading not in frame.columns:
        raise ValueError(f"{label} has no column {heading!r}")
    others = [other for other in frame.columns if other != heading]
    kept = [other for other in others if str(other).lower() != "weight"]
    return frame[[*kept, heading]].set_axis([*kept, "weight"], axis=1)


def _check_weights(edges: Entries, vertices: Sequence[Hashable], label: str) -> None:
    bad = edges.where(~np.isfinite(edges.values))
    if len(bad.values):
        ends = vertices[int(bad.rows[0])], vertices[int(bad.columns[0])]
        raise ValueError(
            f"the edge {ends} of {label} has the weight {bad.values[0]}, but weights must be "
            "finite; weighted=False ignores them"
        )


def _finished(draft: Draft, label: str, directed: bool, call: Call) -> Graph:
    edges = draft.edges.both_ways() if directed and not draft.directed else draft.edges
    if call.options.get("repeats") == "sum":
        summed = (edges if directed else edges.folded()).csr()
        edges = Entries.of(summed, "a sum of weights", call.options)
    return related(built(Names(draft.vertices, label), edges, directed), draft)


def related(graph: Graph, draft: Draft) -> Graph:
    """`graph` with the relations of the `draft` that it was built from."""
    if not draft.triples:
        return graph
    return replace(graph, native=graph.native.with_relations(draft.triples))


def built(names: Names, edges: Entries, directed: bool) -> Graph:
    return Graph(_native.Graph(len(names), edges.flat(), directed, names.texts()), names)


def file_for(given: Any, what: str, *graphs: Graph) -> str:
    """The path of a file that names vertices of `graphs`."""
    check_spellable(what, *graphs)
    return str(os.fspath(given))


def check_spellable(what: str, *graphs: Graph) -> None:
    if not all(graph.names.are_spellable() for graph in graphs):
        raise ValueError(f"{what}: a table cannot name vertices that print alike; pass a mapping")
