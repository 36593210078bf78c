"""Features, types and positions: from arrays, frames, mappings, attributes or files."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from . import _frames, _native
from ._files import read_files
from ._graphs import Graph, file_for, library_of
from ._knowledge import places
from ._layers import widened
from ._names import Names, spelling
from ._options import Call, GraphLike, is_path

#: Numbers with NaN for a gap, or categories with `None`.
Column = NDArray[np.float64] | list[str | None]
#: The headings under which a column of numbers names vertices.
_KEYS = {"id", "name", "node", "vertex", "node_id", "root_id", "unnamed: 0"}


@dataclass(frozen=True)
class _Table:
    columns: dict[str, Column]
    #: Whether the headings are the caller's.
    headed: bool


def features(
    given: Any, sources: Sequence[GraphLike], graphs: list[Graph], call: Call
) -> list[_native.Features]:
    what, chosen = "features", call.options.get("feature_columns", [])
    sides, chosen = _sides(given, what, sources, chosen)
    if _are_files(sides, sources, graphs, what):
        tables: list[_native.Features] = read_files(what, sides, graphs, call, chosen)
        return tables

    here, there = (
        _table(sides[side], sources[side], graphs[side].names, what, chosen, call)
        for side in (0, 1)
    )
    if here.headed and there.headed and len(here.columns) + len(there.columns) > 2:
        if lone := sorted(here.columns.keys() ^ there.columns.keys()):
            raise ValueError(
                f"{what}: only one graph has the column {lone[0]!r}; give both the same columns, "
                "or choose some with `feature_columns`"
            )
        theirs = [there.columns[heading] for heading in here.columns]
    elif len(theirs := list(there.columns.values())) != len(here.columns):
        raise ValueError(f"{what}: A has {len(here.columns)} columns, but B has {len(theirs)}")
    ours = list(here.columns.values())
    columns = [
        (heading, _like(one, other), _like(other, one))
        for heading, one, other in zip(here.columns, ours, theirs, strict=True)
    ]
    return call.noted(_native.features([len(graph.names) for graph in graphs], columns))


def with_edgeless(
    given: Any, sources: Sequence[GraphLike], graphs: list[Graph], call: Call
) -> list[Graph]:
    """`graphs` with the vertices that have features but no edges, by the rule for files."""
    sides, _ = _sides(given, "features", sources, [])
    is_shared = sides[0] is sides[1] or (all(map(is_path, sides)) and sides[0] == sides[1])
    if is_shared or not any(graph.is_list for graph in graphs):
        return graphs
    rows = [
        {spelling(name): name for name in _row_names(own, graph, call) if not _is_gap(name)}
        for own, graph in zip(sides, graphs, strict=True)
    ]
    new = _native.edgeless(graphs[0].native, graphs[1].native, [list(own) for own in rows])
    return [
        widened(graph, graph.names.extended((own[text] for text in texts), "features", call.notes))
        for graph, own, texts in zip(graphs, rows, new, strict=True)
    ]


def _row_names(given: Any, graph: Graph, call: Call) -> list[Any]:
    if not graph.is_list:
        return []
    if is_path(given):
        # A graph in memory may have numbers for names, where a file has text.
        is_numbered = all(isinstance(name, int) for name in graph.names.listed)
        texts = _native.row_names(os.fspath(given), graph.native, call.options)
        return [int(text) if is_numbered and text.isdecimal() else text for text in texts]
    if _frames.is_frame(given):
        return list(_keyed(_frames.as_frame(given), graph.names).index.tolist())
    return list(given) if isinstance(given, Mapping) and not sparse.issparse(given) else []


def positions(given: Any, sources: Sequence[GraphLike], graphs: list[Graph], call: Call) -> Any:
    """An array for each graph, with a row of coordinates for each vertex."""
    what = "positions"
    sides, _ = _sides(given, what, sources, [])
    if _are_files(sides, sources, graphs, what):
        return read_files(what, sides, graphs, call)
    arrays = []
    for own, source, graph in zip(sides, sources, graphs, strict=True):
        columns = _table(own, source, graph.names, what, [], call).columns
        by_axis = {heading.lower(): heading for heading in columns}
        axes = [by_axis[axis] for axis in "xyz" if axis in by_axis]
        for heading in (chosen := axes if {"x", "y"} <= by_axis.keys() else list(columns)):
            if isinstance(columns[heading], list):
                raise ValueError(
                    f"{what} of {graph.names.label}: the column {heading!r} holds a value that is "
                    "no number; correct it, or use NaN for a vertex without a position"
                )
        arrays.append(np.column_stack([np.asarray(columns[heading], float) for heading in chosen]))
    return arrays


def _are_files(
    sides: Sequence[Any], sources: Sequence[GraphLike], graphs: list[Graph], what: str
) -> bool:
    files = [_is_file(*side) for side in zip(sides, sources, strict=True)]
    if any(files) and not all(files):
        side = files.index(True)
        if not os.path.exists(sides[side]):
            label = graphs[side].names.label
            raise ValueError(f"{what}: {sides[side]!r} is no attribute of {label}, and no file")
        raise ValueError(f"{what}: give both as files, or both in memory")
    return all(files)


def _like(column: Column, other: Column) -> Column:
    """A column of gaps suits any kind."""
    if isinstance(other, list) and not isinstance(column, list) and np.isnan(column).all():
        return [None] * len(column)
    return column


def types(
    given: Any, sources: Sequence[GraphLike], graphs: list[Graph], call: Call
) -> tuple[list[str | None], ...]:
    what, column = "types", call.options.get("type_column")
    sides, chosen = _sides(given, what, sources, [] if column is None else [str(column)])
    found = []
    for own, source, graph in zip(sides, sources, graphs, strict=True):
        if _is_file(own, source):
            path, column = file_for(own, what, graph), next(iter(chosen), None)
            found.append(call.noted(_native.read_types(path, column, graph.native, call.options)))
            continue
        columns = _table(own, source, graph.names, what, chosen, call).columns
        if len(columns) > 1 and "type" not in columns:
            raise ValueError(f"{what}: any of {list(columns)} may hold them; set `type_column`")
        values = columns.get("type", next(iter(columns.values())))
        found.append([None if _is_gap(value) else spelling(value) for value in values])
    return call.noted(_native.same_case(*found))


def _sides(
    given: Any, what: str, sources: Sequence[GraphLike], chosen: list[str]
) -> tuple[Sequence[Any], list[str]]:
    """What describes A and what B, and the columns to take. Names of attributes serve both."""
    listed = [given] if isinstance(given, str) else given
    if isinstance(listed, list | tuple) and listed and all(isinstance(x, str) for x in listed):
        has = [[name in _attributes(source) for name in listed] for source in sources]
        if all(has[0] + has[1]) or (len(listed) != 2 and all(map(library_of, sources))):
            return [list(listed)] * 2, chosen
        are_words = not any(os.path.exists(x) or "." in x or os.sep in x for x in listed)
        if are_words and all(map(is_path, sources)):
            return sources, list(listed)
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise ValueError(f"{what} takes a pair (A's, B's), or names of attributes that both have")
    return given, chosen


def _attributes(source: GraphLike) -> set[Any]:
    if library_of(source) == "networkx":
        return {name for _, data in source.nodes(data=True) for name in data}
    return set(source.vs.attributes()) if library_of(source) else set()


def _is_file(given: Any, source: GraphLike) -> bool:
    return is_path(given) and given not in _attributes(source)


def _table(
    given: Any, source: GraphLike, names: Names, what: str, chosen: list[str], call: Call
) -> _Table:
    """One graph's columns, with a value or a gap for each vertex."""
    what = f"{what} of {names.label}"
    listed = [given] if isinstance(given, str) else given
    is_words = isinstance(listed, list | tuple) and all(isinstance(x, str) for x in listed)
    raw: dict[Any, Any]
    if (
        is_words
        and library_of(source)
        and (len(listed) != len(names) or listed[0] in _attributes(source))
    ):
        raw, headed = {name: _attribute(source, name, what) for name in listed}, True
        rows = np.arange(len(raw[listed[0]]))
    elif _frames.is_frame(given):
        frame = _keyed(_frames.as_frame(given), names)
        raw = {heading: _cells(frame.iloc[:, at]) for at, heading in enumerate(frame.columns)}
        rows, headed = (
            places(frame.index, names, what, call),
            not _frames.is_numbered(frame.columns),
        )
    elif isinstance(given, Mapping) and not sparse.issparse(given):
        rows, values = places(list(given), names, what, call), list(given.values())
        headed = all(isinstance(row, Mapping) for row in values)
        headings = dict.fromkeys(heading for row in values for heading in row) if headed else {}
        raw = {heading: [row.get(heading) for row in values] for heading in headings} or {1: values}
    else:
        array = given.toarray() if sparse.issparse(given) else given
        if not hasattr(array, "__len__") or len(array) != len(names):
            raise ValueError(f"{what} need a row for each of its {len(names)} vertices")
        raw, rows, headed = {1: array}, np.arange(len(names)), False
        call.warnings.extend(names.doubt_of_order(f"the table of {what}"))

    taken, counts = np.unique(rows[rows >= 0], return_counts=True)
    if (counts > 1).any():
        raise ValueError(f"{what}: {names.listed[taken[counts.argmax()]]!r} has two rows; keep one")
    raw = {str(heading): cells for heading, cells in raw.items()}
    if not headed and len(raw) == 1:
        raw = {str(at): cells for at, cells in enumerate(_split(next(iter(raw.values())), what), 1)}
    if missing := [heading for heading in chosen if heading not in raw]:
        raise ValueError(f"{what}: no column is {missing[0]!r}; there are {', '.join(raw)}")
    columns = {}
    for heading in chosen or raw:
        parts = _split(raw[heading], what)
        for at, cells in enumerate(parts, 1):
            part = heading if len(parts) == 1 else f"{heading} {at}"
            columns[part] = _column(cells, rows, len(names))
    if not columns:
        raise ValueError(f"{what}: there are no values beside the names")
    return _Table(columns, headed)


def _attribute(source: GraphLike, name: str, what: str) -> list[Any]:
    if name not in _attributes(source):
        raise ValueError(f"{what}: no vertex has the attribute {name!r}")
    if library_of(source) == "networkx":
        return [value for _, value in source.nodes(data=name)]
    return list(source.vs[name])


def _keyed(frame: Any, names: Names) -> Any:
    """`frame` with the names of the vertices as its index, if a column holds them."""
    if frame.index.dtype.kind in "iu" and frame.index.name is None and frame.shape[1] > 1:
        for at, heading in enumerate(frame.columns):
            column = frame.iloc[:, at]
            if column.dtype.kind not in "biuf" or str(heading).lower() in _KEYS:
                known = set(names.find_all(column.tolist()).tolist()) - {-1}
                if 2 * len(known) > min(len(frame), len(names)):
                    return frame.set_index(heading)
    return frame


def _cells(column: Any) -> Any:
    if column.dtype.kind == "f":
        return column.to_numpy(float, na_value=np.nan)
    cells = column.astype(object).where(column.notna(), None).tolist()
    # The codes of categories are no quantities.
    is_coded = column.dtype.name == "category"
    return [None if cell is None else spelling(cell) for cell in cells] if is_coded else cells


def _split(cells: Any, what: str) -> list[Any]:
    """A column, or one for each place of the vectors that it holds."""
    if hasattr(cells, "__array__") and (array := np.asanyarray(cells)).dtype != object:
        if np.ma.is_masked(array):
            array = np.ma.filled(array.astype(float), np.nan)
        return list(np.asarray(array).reshape(len(array), -1).T)
    lengths = {len(cell) if np.ndim(cell) else None for cell in cells if not _is_gap(cell)}
    if len(lengths) > 1:
        raise ValueError(f"{what}: the vertices have different numbers of values")
    if (length := next(iter(lengths), None)) is None:
        return [cells]
    return [[None if _is_gap(cell) else cell[at] for cell in cells] for at in range(length)]


def _is_gap(cell: Any) -> bool:
    return cell is None or (isinstance(cell, float | np.floating) and bool(np.isnan(cell)))


def _column(cells: Any, rows: NDArray[np.intp], size: int) -> Column:
    """The `cells` of these `rows`, in the order of the vertices. A row of -1 is left out."""
    is_array = isinstance(cells, np.ndarray) and cells.dtype.kind in "biuf"
    if is_array or all(cell is None or isinstance(cell, Real | np.bool_) for cell in cells):
        numbers = np.full(size, np.nan)
        numbers[rows[rows >= 0]] = np.asarray(cells, float)[rows >= 0]
        return numbers
    labels: list[str | None] = [None] * size
    for row, cell in zip(rows.tolist(), cells, strict=True):
        if row >= 0 and not _is_gap(cell) and cell != "":
            labels[row] = spelling(cell)
    return labels
