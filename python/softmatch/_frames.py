"""Data frames, always read by their labels. pandas is optional, so nothing here imports it."""

import csv
import sys
from collections.abc import Hashable
from typing import Any

import numpy as np

from ._names import spelling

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


def numbers(matrix: Any, what: str, notes: list[str]) -> Any:
    """The cells of a matrix as an array, in which a gap is zero."""
    for labels, axis in ((matrix.index, "row"), (matrix.columns, "column")):
        if not labels.is_unique:
            label = labels[labels.duplicated()].tolist()[0]
            raise ValueError(f"{what}: two {axis}s have the label {label!r}; merge or rename them")
    if gaps := int(matrix.isna().to_numpy().sum()):
        notes.append(f"{what}: the empty cells ({gaps}) count as 0")
    is_single = all(dtype == np.float32 for dtype in matrix.dtypes)
    return matrix.to_numpy(np.float32 if is_single else float, na_value=0)


def as_list(given: Any) -> Any:
    """`given` with an index that says something, as after `groupby`, among its columns."""
    frame = as_frame(given)
    is_named = frame.index.nlevels > 1 or frame.index.name is not None
    if is_named or (given.ndim == 1 and not is_numbered(frame.index)):
        return frame.reset_index(allow_duplicates=True)
    return frame


def as_text(frame: Any) -> tuple[str, dict[str, Hashable]]:
    """The rows as a file would hold them, and the value that each text in it stands for."""
    values: dict[str, Hashable] = {}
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
        texts = []
        for value in distinct.tolist():
            # A gap in a column of whole numbers has turned them all into floats.
            value = int(value) if isinstance(value, float) and value.is_integer() else value
            text = str(int(value)) if isinstance(value, bool) else spelling(value)
            values.setdefault(text, value)
            texts.append(text)
        cells[place] = np.array([*texts, ""], object)[codes]
    header = False if is_numbered(frame.columns) else [str(label) for label in frame.columns]
    table = type(frame)(cells)
    text = table.to_csv(sep="\t", index=False, header=header, quoting=csv.QUOTE_NONNUMERIC)
    return text, values


def column_numbers(frame: Any, chosen: list[Any]) -> list[str]:
    """Columns that are `chosen` by label or by number from 1, as the text's reader takes them."""
    places = {str(label): str(place) for place, label in enumerate(frame.columns, 1)}
    return [places.get(column, column) for column in chosen]


def selected(given: Any, chosen: list[str], option: str) -> Any:
    """The `chosen` columns of a list, in that order."""
    frame = as_list(given)
    numbers = column_numbers(frame, chosen)
    if not all(number.isdigit() and 1 <= int(number) <= frame.shape[1] for number in numbers):
        raise ValueError(f"{option}={chosen}, but the columns are {frame.columns.tolist()}")
    return frame.iloc[:, [int(number) - 1 for number in numbers]].reset_index(drop=True)
