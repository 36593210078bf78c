"""Hands paths, matrices, frames and other libraries' graphs to the library's readers."""

import io
import os
import sys
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from . import _frames
from ._matrices import Entries, real
from ._names import Names, Speller, spelling
from ._native import Origin, check_size, names_vertices
from ._options import GraphLike, is_path

Options = dict[str, Any]


def library_of(source: GraphLike) -> str | None:
    """Which of networkx and igraph made `source`. One that has not been imported cannot have."""
    for name in ("networkx", "igraph"):
        if name in sys.modules and isinstance(source, sys.modules[name].Graph):
            return name
    return None


def origin(source: GraphLike, label: str, names: Names, options: Options) -> Origin:
    """A graph, or a layer on the vertices `names`."""
    if is_path(source):
        return Origin.file(os.fspath(source))
    if library_of(source):
        names.start(vertices_of(source))
        return of_library(source, label, names.text, options)
    if options.get("points") and not names.listed:
        return of_points(source, label, names)
    if _frames.is_frame(source):
        is_list = options.get("columns") or options.get("format") == "edgelist"
        matrix = None if is_list or "relation_column" in options else _frames.as_matrix(source)
        if matrix is None:
            return of_list(source, label, names.text, options)
        return _frames.of_matrix(matrix, label, (names, names), options)
    if _may_list_edges(source, options) or (options.get("bipartite") and _is_array(source)):
        names.is_numbered = True
        return Origin.content(label, _saved(source))
    entries = Entries.of(source, label, options)
    if not options.get("bipartite"):
        entries.square(label, "; if it lists edges, pass format='edgelist'")
        names.start(range(entries.shape[0]))
    return entries.origin(label)


def of_points(source: Any, label: str, names: Names) -> Origin:
    """A frame of coordinates, a mapping from names to coordinates, or an array with their rows."""
    names.is_numbered = True
    if _frames.is_frame(source):
        frame = _frames.as_frame(source)
        if _frames.is_numbered(frame.columns):
            frame = frame.set_axis([f"column {at + 1}" for at in range(frame.shape[1])], axis=1)
        is_keyed = any(names_vertices(str(heading)) for heading in frame.columns)
        if not (is_keyed or _frames.is_numbered(frame.index)):
            frame = frame.rename_axis("name").reset_index()
        return Origin.table(label, _frames.as_text(frame, names.text), None)
    if isinstance(source, Mapping):
        names.start(list(source))
        rows = (
            [
                names.text(name).replace('"', '""').join('""'),
                *map(str, real(np.ravel(point), label)),
            ]
            for name, point in source.items()
        )
        return Origin.table(label, "\n".join(map("\t".join, [["name"], *rows])), None)
    return Origin.content(label, _saved(np.ma.filled(np.ma.asarray(source, float), np.nan)))


def _is_array(source: Any) -> bool:
    return isinstance(source, np.ndarray) and source.ndim == 2 and source.dtype.kind in "iuf"


def _may_list_edges(source: Any, options: Options) -> bool:
    """Whether `source` is an array that can be no adjacency matrix, but may be an edge index."""
    if not _is_array(source) or source.shape[0] == source.shape[1]:
        return False
    if options.get("format") == "edgelist" or options.get("columns"):
        return True
    # Two rows of a matrix agree somewhere, as the ends of an edge seldom do.
    ends = source if source.shape[0] == 2 else source.T
    return len(ends) == 2 and bool((ends[0] != ends[1]).all())


def _saved(array: Any) -> bytes:
    file = io.BytesIO()
    np.save(file, np.ma.filled(array, 0))
    return file.getvalue()


def vertices_of(source: Any) -> list[Hashable]:
    """Those of a networkx or igraph graph."""
    if library_of(source) == "networkx":
        return list(source)
    named = source.vs["name"] if "name" in source.vs.attributes() else []
    return named if len(set(named) - {None}) == source.vcount() else list(range(source.vcount()))


def of_library(source: Any, label: str, text: Speller, options: Options) -> Origin:
    vertices = vertices_of(source)
    if library_of(source) == "networkx":
        place = {vertex: position for position, vertex in enumerate(vertices)}
        ends: list[Any] = []
        data: Any = []
        for u, v, own in source.edges(data=True):
            ends += place[u], place[v]
            data.append(own)
        keys = set().union(*data)
    else:
        ends, data, keys = source.get_edgelist(), None, set(source.es.attributes())
    tails, heads = np.array(ends, np.intp).reshape(-1, 2).T.copy()
    check_size(len(vertices), len(tails), options)

    def values(chosen: str | None, usual: list[str]) -> list[Any]:
        """Each edge's value of the attribute `chosen`, or else of a `usual` one, if any has one."""
        for key in filter(keys.__contains__, usual if chosen is None else [chosen]):
            found: list[Any] = source.es[key] if data is None else [own.get(key) for own in data]
            if any(value is not None for value in found):
                return found
        if chosen is not None and len(tails):
            raise ValueError(f"no edge of {label} has the attribute {chosen!r}")
        return []

    given = values(options.get("weight"), ["weight"]) if options.get("weighted", True) else []
    weights = np.fromiter((1.0 if x is None else x for x in given), object, len(given))
    weights = real(weights, f"the weights of {label}") if given else np.ones(len(tails))
    usual = ["relation", "predicate"]
    kinds = [] if options.get("no_relations") else values(options.get("relation_column"), usual)
    relations = ["" if kind is None else spelling(kind) for kind in kinds]
    edges = Entries((len(vertices),) * 2, tails, heads, weights).flat()
    return Origin.edges(label, list(map(text, vertices)), edges, relations, source.is_directed())


def of_list(given: Any, label: str, text: Speller, shared: Options) -> Origin:
    """A frame whose rows are edges."""
    frame, options = _frames.as_list(given), {k: v for k, v in shared.items() if k != "format"}
    if frame.shape[1] < 2:
        raise ValueError(f"{label} must be a labelled matrix, or have a column for each end")
    if frame.empty:
        return Origin.edges(label, [], Entries.listed((0, 0), [], label).flat(), [], True)
    headed = not _frames.is_numbered(frame.columns)
    if "weight" in options and not options.get("columns"):
        frame = _with_weight(frame, options["weight"], label)
    options["columns"] = _frames.column_numbers(frame, options.get("columns", []))
    if "relation_column" in options:
        (options["relation_column"],) = _frames.column_numbers(frame, [options["relation_column"]])
    if shared.get("format") == "edgelist":
        options |= {"format": "edgelist", "header": headed}
    # Only a small square of numbers may still be a matrix, which the reader can tell.
    elif not (headed and frame.shape[0] == frame.shape[1] and _frames.is_numeric(frame)):
        options["header"] = headed
    return Origin.table(label, _frames.as_text(frame, text), options)


def _with_weight(frame: Any, heading: Hashable, label: str) -> Any:
    if heading not in frame.columns:
        raise ValueError(f"{label} has no column {heading!r}")
    others = [other for other in frame.columns if other != heading]
    kept = [other for other in others if str(other).lower() != "weight"]
    return frame[[*kept, heading]].set_axis([*kept, "weight"], axis=1)
