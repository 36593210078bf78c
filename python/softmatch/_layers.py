"""Further layers of a pair, and the arcs between its halves. Either may name new vertices."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from . import _frames, _knowledge, _native
from ._graphs import Draft, Graph, built, draft, file_for, library_of, load, related
from ._matrices import Entries
from ._names import Names
from ._options import Call, is_path


@dataclass(frozen=True)
class Layered:
    """Graphs that all have the vertices of A, or of B, in one order."""

    graphs: list[Graph]
    layers: list[list[_native.Graph]]
    between: list[_native.Between]


def in_pairs(given: Any, what: str) -> list[Sequence[Any]]:
    """One pair, or any number of them, as a list of pairs."""
    listed = list(given) if isinstance(given, list | tuple) else [given]
    if all(map(_is_pair, listed)):
        return listed
    if len(listed) == 2 and not any(map(_is_pair, listed)):
        return [listed]
    raise ValueError(f"{what} takes a pair, with A's side first, or a list of such pairs")


def _is_pair(value: Any) -> bool:
    if not isinstance(value, list | tuple) or len(value) != 2:
        return False
    # A matrix of two rows is none.
    return not (isinstance(value[0], list | tuple) and all(map(np.isscalar, value[0])))


def layered(graphs: list[Graph], layers: list[Any], between: list[Any], call: Call) -> Layered:
    """Reads what is in memory first, and then the files."""
    names = [graph.names for graph in graphs]
    drafts = {
        at: _layer(pair, f"layer {at + 2} of ", names, call)
        for at, pair in enumerate(layers)
        if not all(map(is_path, pair))
    }
    arcs = {
        at: [_arcs(pair[side], side, names, call) for side in (0, 1)]
        for at, pair in enumerate(between)
        if not all(map(is_path, pair))
    }
    graphs = [widened(graph, own) for graph, own in zip(graphs, names, strict=True)]

    layer_files, between_files = (
        [
            [file_for(path, what, *graphs) for path in pair]
            for pair in pairs
            if all(map(is_path, pair))
        ]
        for what, pairs in (("layers", layers), ("between", between))
    )
    read_layers: list[list[_native.Graph]] = []
    read_between: list[_native.Between] = []
    if layer_files or between_files:
        a, b = (graph.native for graph in graphs)
        read = _native.read_layers(layer_files, between_files, a, b, call.options)
        natives, read_layers, read_between = call.noted(read)
        graphs = [
            Graph(native, Names([*own.listed, *native.names()[len(own) :]], own.label))
            for native, own in zip(natives, names, strict=True)
        ]

    sizes = [len(graph.names) for graph in graphs]
    for at, pair in drafts.items():
        sides = zip(graphs, pair, strict=True)
        read_layers.insert(at, [built(g.names, d.edges, d.directed).native for g, d in sides])
    for at, (ab, ba) in arcs.items():
        read_between.insert(at, _native.Between(sizes[0], sizes[1], ab.flat(), ba.flat()))
    return Layered(graphs, read_layers, read_between)


def widened(graph: Graph, names: Names) -> Graph:
    if len(names) == len(graph.names):
        return graph
    old = Draft.of(graph.native, graph.names.listed)
    return related(built(names, old.edges, old.directed), old)


def _layer(pair: Sequence[Any], prefix: str, names: list[Names], call: Call) -> list[Draft]:
    """A pair of graphs, numbered as `names` are. It adds its new vertices to those."""
    found = []
    for side, graph in enumerate(load(pair, call, prefix)):
        own, label = graph.names.listed, graph.names.label
        layer = Draft.of(graph.native, own)
        if isinstance(own, range):
            if len(own) != len(names[side]):
                raise ValueError(
                    f"{label} is {len(own)} x {len(own)}, but {names[side].label} has "
                    f"{len(names[side])} vertices"
                )
            call.warnings.extend(names[side].doubt_of_order(label))
        else:
            if not _shares(own, names[side]) and _shares(own, names[1 - side]):
                raise ValueError(f"{label} names the other graph's vertices only; give A's first")
            names[side] = names[side].extended(own, label, call.notes)
            places = names[side].find_all(own)
            layer = replace(layer, edges=layer.edges.moved((len(names[side]),) * 2, places, places))
        found.append(layer)
    return found


def _shares(vertices: Sequence[Hashable], names: Names) -> bool:
    return any(names.find(vertex) >= 0 for vertex in vertices)


def _arcs(given: Any, side: int, names: list[Names], call: Call) -> Entries:
    """The arcs from the vertices of `side` to the other's. It adds new vertices to `names`."""
    what, (tails, heads) = ("between: AB", "between: BA")[side], (names[side], names[1 - side])
    if is_path(given):
        raise ValueError("between: give AB and BA both as files, or both in memory")
    is_frame = _frames.is_frame(given)
    labelled = _knowledge.labelled_matrix(given, tails, heads) if is_frame else None
    if library_of(given) or (is_frame and labelled is None):
        as_arcs = {"directed": True, "format": "edgelist", "bipartite": False}
        reading = replace(call, options=call.options | as_arcs)
        given = _listed(draft(given, what, replace(reading, notes=[])), what, tails, heads, call)
    elif is_frame:
        given = labelled
    if isinstance(given, Mapping) and not hasattr(given, "shape"):
        names[side] = tails.extended((tail for tail, _ in given), what, call.notes)
        names[1 - side] = heads.extended((head for _, head in given), what, call.notes)
    arcs = _knowledge.matrix(given, what, names[side], names[1 - side], call)
    is_weighted = call.options.get("weighted", True)
    return arcs if is_weighted else replace(arcs, values=np.ones_like(arcs.values))


def _listed(graph: Draft, what: str, tails: Names, heads: Names, call: Call) -> dict[Any, float]:
    """The weight of each arc `(tail, head)`. An undirected edge runs the way that fits."""
    arcs: dict[Any, float] = {}
    edges, adds = graph.edges, call.options.get("repeats") == "sum"
    for i, k, weight in zip(*(x.tolist() for x in edges.flat()), strict=True):
        u, v = graph.vertices[i], graph.vertices[k]
        fit = [(tails.find(x) >= 0) + (heads.find(y) >= 0) for x, y in ((u, v), (v, u))]
        if fit[1] > fit[0] and not graph.directed:
            u, v = v, u
        elif fit[1] > fit[0] == 0:
            raise ValueError(f"{what}: {(u, v)} should run from {tails.label} to {heads.label}")
        earlier = arcs.get((u, v), 0.0)
        arcs[u, v] = earlier + weight if adds else max(earlier, weight, key=abs)
    return arcs
