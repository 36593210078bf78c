"""Hands what names vertices of several graphs to the library: pairs, groups, scores and arcs."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from . import _frames, _graphs
from ._graphs import Options
from ._matrices import Entries
from ._names import Names, either
from ._native import Origin


def _table(what: str, rows: Iterable[Iterable[object]]) -> Origin:
    text = io.StringIO()
    csv.writer(text, delimiter="\t", quoting=csv.QUOTE_ALL).writerows(rows)
    return Origin.table(what, text.getvalue(), None)


def _is_mapping(given: Any) -> bool:
    # SciPy's DOK matrix is a mapping too, but of positions.
    return isinstance(given, Mapping) and not hasattr(given, "shape")


def _names(row: Any, count: int, what: str) -> tuple[Any, ...]:
    names = tuple(row) if isinstance(row, Iterable) and not isinstance(row, str) else ()
    if len(names) != count:
        wanted = "a pair (vertex of A, vertex of B)"
        wanted = wanted if count == 2 else f"a name or None for each of the {count} graphs"
        raise ValueError(f"{what}: {row!r} is not {wanted}")
    return names


def pairs(given: Any, what: str, a: Names, b: Names, columns: list[str]) -> Origin:
    """From a frame, a mapping or an iterable. The `columns` of a frame become their numbers."""
    if what == "allowed" and _is_mask(given):
        given = _partners(given, a, b)
    if _frames.is_frame(given):
        frame = _frames.as_frame(given)
        frame = frame.reset_index() if frame.shape[1] == 1 else _frames.as_list(frame)
        columns[:] = _frames.column_numbers(frame, columns)
        if _frames.is_numbered(frame.columns):
            frame = frame.rename(columns=lambda at: f"column {at + 1}")
        headings = [str(heading).lower() for heading in frame.columns]
        if columns or (len(headings) > 2 and not {"a", "b"} <= set(headings)):
            return Origin.table(what, _frames.as_text(frame, either(a, b)), None)
        if {"a", "b"} <= set(headings):
            frame = frame.iloc[:, [headings.index("a"), headings.index("b")]]
        given = frame.dropna().itertuples(index=False)
    elif isinstance(given, Mapping) and what in ("allowed", "forbid"):
        given = [(u, v) for u, partners in given.items() for v in _choices(u, partners, b, what)]
    listed = (_names(pair, 2, what) for pair in (given.items() if _is_mapping(given) else given))
    if what == "forbid":
        listed = (tuple("*" if name is None else name for name in pair) for pair in listed)
    rows = [(a.text(u), b.text(v), 1) for u, v in listed if u is not None and v is not None]
    columns.clear()
    # Under our own header, no pair can be taken for one.
    return _table(what, [("a", "b", "confidence"), *rows])


def _is_mask(given: Any) -> bool:
    kinds = given.dtypes if _frames.is_frame(given) and given.ndim == 2 else []
    kinds = kinds if len(kinds) else [getattr(given, "dtype", np.dtype(object))]
    return all(kind.kind == "b" for kind in kinds)


def _partners(mask: Any, a: Names, b: Names) -> dict[Any, list[Any]]:
    """For each row of a matrix of booleans, the names of the columns in which it is true."""
    rows, columns = a.listed, b.listed
    if _frames.is_frame(mask):
        rows, columns = (
            _frames.labels(mask.index, a) or rows,
            _frames.labels(mask.columns, b) or columns,
        )
        mask = mask.to_numpy(bool, na_value=False)
    if mask.shape != (len(rows), len(columns)):
        raise ValueError(f"allowed must be {len(a)} x {len(b)}, but its shape is {mask.shape}")
    entries = Entries.of(mask, "allowed", {})
    partners: dict[Any, list[Any]] = {row: [] for row in rows}
    for i, j in zip(entries.rows.tolist(), entries.columns.tolist(), strict=True):
        partners[rows[i]].append(columns[j])
    return partners


def _choices(vertex: Any, partners: Any, b: Names, what: str) -> list[Any]:
    is_several = isinstance(partners, Iterable) and not isinstance(partners, str)
    is_name = isinstance(partners, tuple | frozenset) and b.knows(partners)
    choices = list(partners) if is_several and not is_name else [partners]
    if what == "allowed" and not choices:
        raise ValueError(
            f"allowed: {vertex!r} may take no partner; allow it one, or `forbid` it with '*'"
        )
    return choices


def groups(given: Any, what: str, graphs: Sequence[Names]) -> Origin:
    """From rows with a name or `None` for each graph, or a frame, also of `Joined.to_pandas`."""
    if _frames.is_frame(given):
        frame = _frames.as_frame(given)
        if set(header := ["graph", "vertex", "group"]) <= set(frame.columns):
            spell = {number: names.text for number, names in enumerate(graphs, 1)}
            listed = frame[header].dropna().itertuples(index=False)
            rows = [(_frames.whole(g), spell.get(g, str)(v), group) for g, v, group in listed]
            return _table(what, [header, *rows])
        given = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    named = (zip(_names(row, len(graphs), what), graphs, strict=True) for row in given)
    cells = [["" if name is None else own.text(name) for name, own in row] for row in named]
    return _table(what, [[own.label for own in graphs], *cells])


def similarity(given: Any, a: Names, b: Names, columns: list[str], options: Options) -> Origin:
    """From a matrix, a frame or a mapping. The `columns` of a frame become their numbers."""
    if _frames.is_frame(given) and (columns or _frames.as_crossing(given, a, b) is None):
        frame = _frames.as_list(given)
        columns[:] = _frames.column_numbers(frame, columns)
        return Origin.table("similarity", _frames.as_text(frame, either(a, b)), None)
    return _matrix(given, "similarity", a, b, options)


def arcs(given: Any, what: str, tails: Names, heads: Names, options: Options) -> Origin:
    """From a matrix, a frame, a mapping or another library's graph."""
    if _graphs.library_of(given):
        return _graphs.of_library(given, what, either(tails, heads), options)
    if _frames.is_frame(given) and _frames.as_crossing(given, tails, heads) is None:
        return _graphs.of_list(given, what, either(tails, heads), options | {"format": "edgelist"})
    return _matrix(given, what, tails, heads, options)


def _matrix(given: Any, what: str, rows: Names, columns: Names, options: Options) -> Origin:
    """From an array, a frame that is a matrix, or a mapping from pairs of names."""
    if _frames.is_frame(given):
        matrix = _frames.as_crossing(given, rows, columns)
        return _frames.of_matrix(matrix, what, (rows, columns), options)
    if not _is_mapping(given):
        return Entries.of(given, what, options).origin(what)
    tails: dict[str, int] = {}
    heads: dict[str, int] = {}
    listed = []
    for pair, value in given.items():
        u, v = _names(pair, 2, what)
        i = tails.setdefault(rows.text(u), len(tails))
        listed.append((i, heads.setdefault(columns.text(v), len(heads)), value))
    shape = (len(tails), len(heads)) if listed else (len(rows), len(columns))
    return Entries.listed(shape, listed, what).origin(what, (list(tails), list(heads)))
