"""Hands what describes vertices to the library: arrays, frames, mappings and attributes."""

import os
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from . import _frames
from ._graphs import library_of, vertices_of
from ._names import Names, spelling
from ._native import Origin, names_vertices
from ._options import GraphLike, is_path

#: Numbers with NaN for a gap, or categories with `None`.
Column = NDArray[np.float64] | list[str | None]


def origins(
    given: Any, what: str, sources: Sequence[GraphLike], graphs: Sequence[Names], chosen: list[str]
) -> list[Origin]:
    """A table for each graph. Names of attributes serve all, and become `chosen` for files."""
    listed = [given] if isinstance(given, str) else given
    if _are_words(listed) and (
        all(_may_have(source, listed) for source in sources)
        or (len(listed) != len(sources) and all(map(library_of, sources)))
    ):
        given = [source if is_path(source) else list(listed) for source in sources]
        chosen[:] = listed if any(map(is_path, sources)) else chosen
    elif len(sources) == 1:
        given = [given]
    if not isinstance(given, list | tuple) or len(given) != len(sources):
        wanted = "a pair (A's, B's)"
        wanted = wanted if len(sources) == 2 else f"one for each of the {len(sources)} graphs"
        raise ValueError(f"{what} takes {wanted}, or names of attributes that all have")
    found = [
        _origin(own, f"{what} of {names.label}", source, names, chosen)
        for own, source, names in zip(given, sources, graphs, strict=True)
    ]
    # One table for two graphs adds no vertices to either, so the library must see that it is one.
    is_shared = what == "features" and len(given) == 2 and given[0] is given[1]
    is_keyed = isinstance(given[0], Mapping) or _frames.is_frame(given[0])
    return found[:1] * 2 if is_shared and is_keyed else found


def _are_words(given: Any) -> bool:
    return (
        isinstance(given, list | tuple) and bool(given) and all(isinstance(x, str) for x in given)
    )


def _may_have(source: GraphLike, attributes: Sequence[str]) -> bool:
    if is_path(source):
        return not any(os.path.exists(x) or "." in x or os.sep in x for x in attributes)
    return _attributes(source) >= set(attributes)


def _attributes(source: GraphLike) -> set[Any]:
    if library_of(source) == "networkx":
        return {name for _, data in source.nodes(data=True) for name in data}
    return set(source.vs.attributes()) if library_of(source) else set()


def _origin(given: Any, what: str, source: GraphLike, names: Names, chosen: list[str]) -> Origin:
    if is_path(given) and given not in _attributes(source):
        return Origin.file(os.fspath(given))
    listed = [given] if isinstance(given, str) else given
    raw: dict[Any, Any]
    if (
        _are_words(listed)
        and library_of(source)
        and (len(listed) != len(names) or listed[0] in _attributes(source))
    ):
        raw = {name: _attribute(source, name, what) for name in listed}
        labels, rows, headed = vertices_of(source), len(raw[listed[0]]), True
    elif _frames.is_frame(given):
        frame = _keyed(_frames.as_frame(given), names)
        raw = {heading: _cells(frame.iloc[:, at]) for at, heading in enumerate(frame.columns)}
        labels, rows = _frames.labels(frame.index, names), len(frame)
        headed = not _frames.is_numbered(frame.columns)
    elif isinstance(given, Mapping) and not sparse.issparse(given):
        labels, rows, values = list(given), len(given), list(given.values())
        headed = all(isinstance(row, Mapping) for row in values)
        headings = dict.fromkeys(heading for row in values for heading in row) if headed else {}
        raw = {heading: [row.get(heading) for row in values] for heading in headings} or {1: values}
    elif hasattr(given, "__len__"):
        array = given.toarray() if sparse.issparse(given) else given
        raw, labels, rows, headed = {1: array}, [], len(array), False
    else:
        raise ValueError(f"{what} need a row for each of its {len(names)} vertices")

    if what.startswith("labels"):
        return _texts(what, list(map(names.text, labels)), rows, list(raw.values()))
    if not headed and len(raw) == 1:
        raw = dict(enumerate(_split(next(iter(raw.values())), what), 1))
    raw = {str(heading): cells for heading, cells in raw.items()}
    taken = chosen if chosen and raw.keys() >= set(chosen) else raw
    columns = [(heading, list(map(_column, _split(raw[heading], what)))) for heading in taken]
    return Origin.columns(
        what, rows, list(map(names.text, labels)), columns, headed and len(raw) > 1
    )


def _texts(what: str, keys: list[str], rows: int, columns: list[Any]) -> Origin:
    """Labels, of which a cell holds one or several. The n-th of each row go to one column."""
    texts = [
        [
            spelling(text)
            for cell in row
            for text in (cell if isinstance(cell, list | tuple | np.ndarray) else [cell])
            if not _is_gap(text) and text != ""
        ]
        for row in zip(*columns, strict=True)
    ]
    parts: list[Column] = [list(part) for part in zip_longest(*texts)]
    return Origin.columns(what, rows, keys, [("label", parts)], False)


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
            if (
                column.dtype.kind not in "biuf"
                or heading == "Unnamed: 0"
                or names_vertices(str(heading))
            ):
                known = set(map(names.text, filter(names.knows, column.tolist())))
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
    if (
        len(cells)
        and hasattr(cells, "__array__")
        and (array := np.asanyarray(cells)).dtype != object
    ):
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


def _column(cells: Any) -> Column:
    is_array = isinstance(cells, np.ndarray) and cells.dtype.kind in "biuf"
    if is_array or all(cell is None or isinstance(cell, Real | np.bool_) for cell in cells):
        return np.asarray(cells, float)
    return [None if _is_gap(cell) or cell == "" else spelling(cell) for cell in cells]
