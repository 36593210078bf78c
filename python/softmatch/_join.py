"""The counterpart of the command `join`."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, Unpack

import numpy as np

from . import _frames, _native, _traits
from ._align import _described, _report
from ._graphs import Graph, file_for
from ._joined import Joined
from ._options import Call, GraphLike, SolveOptions, checked, is_path

Groups = list[list[int | None]]
#: The options that take a value for each graph, and those that need exactly two graphs.
_DESCRIBING = ("features", "types", "positions")
_OF_A_PAIR = {"between", "columns_a", "columns_b"}


class JoinOptions(SolveOptions, total=False):
    positions: Any
    seeds: Any
    truth: Any
    template: str | os.PathLike[str] | None
    mode: Literal["auto", "dense", "sparse"]
    restarts: int
    min_confidence: float


def join(graphs: Iterable[GraphLike], **options: Unpack[JoinOptions]) -> Joined:
    """Find which vertices of two or more graphs are the same.

    The graphs, the errors and the options are as for `align`, but for these:

    `features`, `types`, `positions`: a list with one for each graph, or names of attributes.
    `layers`: a list of layers, each a list with a graph for each graph.
    `seeds`, `truth`: rows with a name or `None` for each graph, a frame with a column for each
    graph, a frame as `Joined.to_pandas` makes it, or a path.
    `template`: a file for the graph of the groups, which the result has anyway.
    """
    if is_path(graphs) or isinstance(graphs, Mapping) or _frames.is_frame(graphs):
        raise TypeError("join takes a list of graphs")
    sources = list(graphs)
    if len(sources) < 2:
        raise ValueError(f"join needs at least two graphs, but got {len(sources)}")
    call = Call(checked(options, JoinOptions.__optional_keys__ - _OF_A_PAIR))
    given = {
        name: call.options.pop(name, None) for name in ("seeds", "truth", "layers", *_DESCRIBING)
    }
    own = _own_options(given, len(sources))
    described = _load(sources, own, call)
    loaded = [graph for graph, _ in described]
    seeds, truth = (
        _groups(given[what], what, sources, loaded, call) for what in ("seeds", "truth")
    )
    if truth == []:
        raise ValueError("truth: an accuracy needs at least one true group")

    inputs: list[str] = []
    named = {name: _files(value, inputs) for name, value in (given | {"graphs": sources}).items()}
    named["layer"] = named.pop("layers")
    call.options.update(inputs=inputs, sources=json.dumps(named))
    natives = [(graph.native, its) for graph, its in described]
    found = _native.join(natives, seeds or [], truth, call.options)
    record = json.loads(found["record"])
    record["notes"][:0], record["warnings"][:0] = call.notes, call.warnings
    _report(record["notes"], record["warnings"])
    stored = {"template": found["template"], "positions": found["positions"], "inputs": inputs}
    return Joined(
        vertices=tuple(graph.names.listed for graph in loaded),
        groups=tuple(groups.astype(np.intp) + 1 for groups in found["groups"]),
        confidence=tuple(found["confidence"]),
        **{name: tuple(record[name]) for name in ("unrelated", "notes", "warnings")},
        accuracy=record["accuracy"],
        cut_short=record["cut_short"],
        adapter=record["adapter"],
        _stored=stored | {"record": json.dumps(record)},
    )


def _own_options(given: dict[str, Any], count: int) -> list[dict[str, Any]]:
    """What describes each graph."""
    own: list[dict[str, Any]] = [{} for _ in range(count)]
    for name in _DESCRIBING:
        if (value := given[name]) is None:
            continue
        listed = value if isinstance(value, list | tuple) else [value]
        are_attributes = all(isinstance(x, str) and not os.path.exists(x) for x in listed)
        for its, part in zip(
            own, [value] * count if are_attributes else _each(value, name, count), strict=True
        ):
            its[name] = part
    if layers := given["layers"]:
        is_nested = all(isinstance(layer, list | tuple) for layer in layers)
        layers = [_each(layer, "a layer", count) for layer in (layers if is_nested else [layers])]
        for at, its in enumerate(own):
            its["layers"] = [layer[at] for layer in layers]
    return own


def _each(value: Any, what: str, count: int) -> Sequence[Any]:
    if not isinstance(value, list | tuple) or len(value) != count:
        raise ValueError(f"{what} takes a list with one for each of the {count} graphs")
    return value


def _load(
    sources: list[GraphLike], own: list[dict[str, Any]], call: Call
) -> list[tuple[Graph, dict[str, Any]]]:
    """Each graph with its native options. They are directed only if all say so."""

    def load(at: int, **further: Any) -> tuple[Graph, Call]:
        its = Call(call.options | own[at] | further)
        try:
            graph = _described([sources[at]], its)[0]
            if "positions" in own[at]:
                twice = [own[at]["positions"]] * 2, [sources[at]] * 2, [graph] * 2
                its.options["positions"] = _traits.positions(*twice, its)
        except ValueError as error:
            raise ValueError(f"graph {at + 1}: {error}") from error
        return graph, its

    loaded = [load(at) for at in range(len(sources))]
    directed = [at for at, (graph, _) in enumerate(loaded) if graph.native.is_directed()]
    if 0 < len(directed) < len(sources):
        call.notes.append(
            f"graph {directed[0] + 1} is directed but another is not, so all are read as "
            "undirected (directed=True overrides)"
        )
        for at in directed:
            loaded[at] = load(at, directed=False)
    for number, (graph, its) in enumerate(loaded, 1):
        if call.options.get("bipartite"):
            # Each graph has called its columns by its own headings, and all need the first's.
            plain = [(kind or "").partition(":")[2] or None for kind in its.options["types"][0]]
            kinds = _native.with_kinds(loaded[0][0].native, graph.native, ([], plain))
            its.options["types"] = (kinds[1], kinds[1])
        call.notes.extend(f"graph {number}: {note}" for note in dict.fromkeys(its.notes))
        call.warnings.extend(f"graph {number}: {doubt}" for doubt in dict.fromkeys(its.warnings))
    return [(graph, its.options) for graph, its in loaded]


def _groups(
    given: Any, what: str, sources: list[GraphLike], graphs: list[Graph], call: Call
) -> Groups | None:
    """The position of each vertex of each known group."""
    if given is None:
        return None
    if is_path(given):
        files = [os.fspath(source) for source in sources] if all(map(is_path, sources)) else []
        path, natives = file_for(given, what, *graphs), [graph.native for graph in graphs]
        return call.noted(_native.read_groups(path, natives, files, call.options))
    if _frames.is_frame(given):
        given = _rows(_frames.as_frame(given), what, len(graphs))
    groups = []
    for number, row in enumerate(given, 1):
        place = f"row {number} of {what}"
        names = list(row) if isinstance(row, Iterable) and not isinstance(row, str) else [row]
        if len(names) != len(graphs):
            raise ValueError(f"{place}: give a name or None for each of the {len(graphs)} graphs")
        group = [None if x is None else g.names.find(x) for x, g in zip(names, graphs, strict=True)]
        if -1 in group:
            at = group.index(-1)
            raise ValueError(f"{place}: {names[at]!r} is no vertex of graph {at + 1}")
        groups.append(group)
    return groups


def _rows(frame: Any, what: str, count: int) -> Iterable[Sequence[Any]]:
    """A row of names for each group of a frame."""
    cells = frame.astype(object).where(frame.notna(), None)
    if not {"graph", "vertex", "group"} <= set(frame.columns):
        return list(cells.itertuples(index=False))
    rows: dict[Any, list[Any]] = {}
    for graph, vertex, group in (
        cells[["graph", "vertex", "group"]].dropna().itertuples(index=False)
    ):
        if graph not in range(1, count + 1):
            raise ValueError(f"{what}: no graph is {graph!r}; they count from 1 to {count}")
        row, at = rows.setdefault(group, [None] * count), int(graph) - 1
        if row[at] not in (None, vertex):
            raise ValueError(f"{what}: the group {group!r} has two vertices of graph {graph}")
        row[at] = vertex
    return rows.values()


def _files(value: Any, found: list[str], depth: int = 2) -> Any:
    """The paths in an input, for the record. They also go in `found`."""
    if is_path(value) and os.path.exists(value):
        found.append(os.path.abspath(value))
        return os.fspath(value)
    if depth and isinstance(value, list | tuple):
        inner = [_files(item, found, depth - 1) for item in value]
        return inner if any(inner) else None
    return None
