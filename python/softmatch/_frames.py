"""Data frames, always read by their labels. pandas is optional, so nothing here imports it."""

import csv
import sys
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from ._matrices import Entries
from ._names import Names, Speller, spelling
from ._native import Origin, is_cost

#: The most columns that a list of edges or scores has, if it has no headings.
_LIST_WIDTH = 3


def is_frame(value: object) -> bool:
    """Whether `value` is a data frame or a series."""
    # A library that has not been imported cannot have made it.
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series)


def as_frame(value: Any) -> Any:
    return value.to_frame() if value.ndim == 1 else value


def is_numbered(labels: Any) -> bool:
    """Whether an axis has the labels 0, 1, 2..., which pandas gives where the caller gave none."""
    return labels.dtype.kind in "iu" and np.array_equal(labels, np.arange(len(labels)))


def is_numeric(frame: Any) -> bool:
    return all(dtype.kind in "biuf" for dtype in frame.dtypes)


def as_matrix(given: Any) -> Any:
    """`given` with the names of its rows as the index, or `None` if its rows are a list."""
    frame = as_frame(given)
    if given.ndim == 1 or frame.index.nlevels > 1 or frame.shape[1] == 0:
        return None
    if frame.columns.nlevels > 1:
        frame = frame.set_axis(frame.columns.get_level_values(-1), axis=1)
    rows, columns = frame.index, frame.columns
    if rows.dtype.kind in "iu" and not is_numbered(columns):
        # As `read_csv` leaves a matrix without `index_col`.
        first, others = frame.iloc[:, 0], frame.iloc[:, 1:]
        if len(first) == others.shape[1] and _spelt(first) == _spelt(others.columns):
            return others.set_axis(first.tolist()) if is_numeric(others) else None
    if not is_numeric(frame):
        return None
    if rows.dtype.kind not in "iuM" or _spelt(rows) == _spelt(columns):
        return frame
    if is_numbered(columns) and columns.name is None:
        return None
    if columns.dtype.kind in "iu" or columns.name is not None:
        return frame  # As `crosstab` and `pivot` make it.
    is_square = is_numbered(rows) and len(rows) == len(columns) > _LIST_WIDTH
    return frame.set_axis(columns) if is_square else None


def _spelt(labels: Any) -> set[str]:
    return {spelling(label) for label in labels.tolist()}


def as_crossing(given: Any, rows: Names, columns: Names) -> Any:
    """`given` as a matrix of `rows` by `columns`, or `None` if it is a list."""
    if given.ndim == 1 or given.index.nlevels > 1:
        return None
    fits, is_bare = given.shape == (len(rows), len(columns)), is_numbered(given.columns)
    if is_bare and is_numbered(given.index):
        return given if fits and is_numeric(given) else None
    named = [rows.knows(label) or columns.knows(label) for label in given.columns.tolist()]
    if any(named[1:]) and is_numeric(given.iloc[:, 1:]):
        first = given.columns[0]
        if not is_numeric(given) and not is_bare:
            return given.set_index(first)
        if (fits or not is_bare) and 2 * sum(named) > len(named):
            # As `read_csv` leaves a matrix without `index_col`.
            holds_labels = not (named[0] or str(first).isdigit()) and given.index.dtype.kind in "iu"
            return given.set_index(first) if holds_labels else given
    return given if is_numeric(given) and given.index.dtype.kind not in "iuM" else None


def labels(axis: Any, names: Names) -> list[Hashable]:
    """Those of `axis`, or none if they are pandas's own and stand for `names` in order."""
    listed: list[Hashable] = axis.tolist()
    is_bare = is_numbered(axis) and len(axis) == len(names) and not all(map(names.knows, listed))
    return [] if is_bare else listed


def of_matrix(
    matrix: Any, what: str, names: tuple[Names, Names], options: dict[str, Any]
) -> Origin:
    """A frame of numbers, in which a gap is no entry."""
    for axis, line in zip(matrix.axes, ("row", "column"), strict=True):
        if not axis.is_unique:
            label = axis[axis.duplicated()].tolist()[0]
            raise ValueError(f"{what}: two {line}s have the label {label!r}; merge or rename them")
    kind = np.float32 if all(dtype == np.float32 for dtype in matrix.dtypes) else float
    cells, captions = matrix.to_numpy(kind, na_value=0), [str(x.name or "") for x in matrix.axes]
    entries = Entries.of(cells, what, options)
    if any(map(is_cost, captions)):  # The best cost is 0.
        rows, columns = np.nonzero(matrix.notna().to_numpy())
        entries = replace(
            entries, rows=rows, columns=columns, values=cells[rows, columns].astype(float)
        )
    listed = [labels(axis, own) for axis, own in zip(matrix.axes, names, strict=True)]
    texts = [
        list(map(own.text, its or (own.listed if any(listed) else [])))
        for its, own in zip(listed, names, strict=True)
    ]
    return entries.origin(what, texts, captions)


def as_list(given: Any) -> Any:
    """`given` with an index that says something, as after `groupby`, among its columns."""
    frame = as_frame(given)
    is_named = frame.index.nlevels > 1 or frame.index.name is not None
    if is_named or (given.ndim == 1 and not is_numbered(frame.index)):
        return frame.reset_index(allow_duplicates=True)
    return frame


def whole(value: Any) -> Any:
    """`value` as an int if it is one. A gap turns a column of whole numbers into floats."""
    is_whole = isinstance(value, bool) or (isinstance(value, float) and value.is_integer())
    return int(value) if is_whole else value


def as_text(frame: Any, text: Speller) -> str:
    """The rows as a file would hold them."""
    cells = {}
    for place in range(frame.shape[1]):
        column = frame.iloc[:, place]
        if column.dtype.kind == "f" and (column.dropna() % 1 != 0).any():
            cells[place] = column.to_numpy(float, na_value=np.nan)
            continue
        try:
            codes, distinct = column.factorize()
        except TypeError:  # Lists and the like name no vertex.
            codes, distinct = column.astype(str).factorize()
        texts = [text(whole(value)) for value in distinct.tolist()]
        cells[place] = np.array([*texts, ""], object)[codes]
    header = False if is_numbered(frame.columns) else [text(label) for label in frame.columns]
    table = type(frame)(cells)
    return str(table.to_csv(sep="\t", index=False, header=header, quoting=csv.QUOTE_NONNUMERIC))


def column_numbers(frame: Any, chosen: list[Any]) -> list[str]:
    """Columns that are `chosen` by label or by number from 1, as the text's reader takes them."""
    places = {str(label): str(place) for place, label in enumerate(frame.columns, 1)}
    return [places.get(column, column) for column in chosen]
