"""What the caller knows of the answer: pairs and similarities, as objects in memory."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from . import _frames, _native
from ._graphs import Graph, check_spellable
from ._matrices import Entries
from ._names import Names
from ._options import Call

Pairs = list[tuple[int, int]]


def pairs(given: Any, what: str, a: Graph, b: Graph, call: Call) -> Pairs:
    """The positions of pairs of names. A pair with `None` in it pairs nothing."""
    if _frames.is_frame(given):
        listed = _rows(given, what, a.names, b.names, call)
    else:
        listed = given.items() if isinstance(given, Mapping) else given
    named = [_two_names(pair, what) for pair in listed]
    kept = (pair for pair in named if all(name is not None for name in pair))
    return list(dict.fromkeys(_positions(pair, what, a.names, b.names) for pair in kept))


def seeds(given: Any, a: Graph, b: Graph, call: Call) -> Pairs:
    if _frames.is_frame(given) and (columns := call.options.get("seed_columns")):
        given = _frames.selected(given, columns, "seed_columns").set_axis(["a", "b"], axis=1)
    return pairs(given, "seeds", a, b, call)


def start(given: Any, a: Graph, b: Graph, call: Call) -> Pairs:
    return pairs(given, "init", a, b, call)


def forbid(given: Any, a: Graph, b: Graph, call: Call) -> list[tuple[int | None, int | None]]:
    """From pairs, or a mapping to one wrong partner or several. `"*"` and `None` are every one."""
    what = "forbid"
    if _frames.is_frame(given):
        given = _rows(given, what, a.names, b.names, call)
    elif isinstance(given, Mapping):
        given = [(u, v) for u, partners in given.items() for v in _choices(partners, b.names)]

    def position(name: Hashable, names: Names) -> int | None:
        if name is None or (isinstance(name, str) and name == "*"):
            return None
        if (found := names.find(name)) < 0:
            raise ValueError(f"{what}: {name!r} is no vertex of {names.label}")
        return found

    named = (_two_names(pair, what) for pair in given)
    return [(position(u, a.names), position(v, b.names)) for u, v in named]


def _rows(given: Any, what: str, a: Names, b: Names, call: Call) -> Iterable[Any]:
    """The pairs of a frame: in its columns `a` and `b`, or else in the first that name vertices."""
    frame = _frames.as_frame(given)
    frame = frame.reset_index() if frame.shape[1] == 1 else _frames.as_list(frame)
    headings = [str(heading).lower() for heading in frame.columns]
    if "a" in headings and "b" in headings:
        chosen = [headings.index("a"), headings.index("b")]
    elif len(headings) <= 2:
        chosen = list(range(len(headings)))
    else:
        fitting = [
            [at for at in range(len(headings)) if _all_in(frame.iloc[:, at], names)]
            for names in (a, b)
        ]
        choices = [[i, j] for i in fitting[0] for j in fitting[1] if i != j]
        if len({frozenset(choice) for choice in choices}) != 1:
            raise ValueError(
                f"{what}: which of {frame.columns.tolist()} name the vertices of A and of B is in "
                "doubt; pass those two columns alone"
            )
        chosen = choices[0]
        call.notes.append(f"{what}: the pairs are the columns {frame.columns[chosen].tolist()}")
    rows = frame.iloc[:, chosen].dropna().itertuples(index=False)
    return ([_own(name, names) for name, names in zip(row, (a, b), strict=False)] for row in rows)


def _all_in(column: Any, names: Names) -> bool:
    known = column.dropna().tolist()
    return bool(known) and all(names.find(name) >= 0 for name in known)


def _own(name: Hashable, names: Names) -> Hashable:
    """The graph's own name for a label of a frame, which has often been a file."""
    return name if (position := names.find(name)) < 0 else names.listed[position]


def true_pairs(given: Any, a: Graph, b: Graph, call: Call) -> Pairs:
    truth = pairs(given, "truth", a, b, call)
    if not truth:
        raise ValueError("truth: an accuracy needs at least one true pair")
    if any(len(set(side)) < len(truth) for side in zip(*truth, strict=True)):
        raise ValueError("truth: a vertex has two partners; keep one")
    return truth


def allowed(given: Any, a: Graph, b: Graph, call: Call) -> Pairs:
    """From pairs, a mapping from a vertex to its possible partners, or a matrix of booleans."""
    what = "allowed"
    kinds = given.dtypes if _frames.is_frame(given) and given.ndim == 2 else []
    if all(kind.kind == "b" for kind in (kinds if len(kinds) else [_dtype(given)])):
        entries = matrix(given, what, a.names, b.names, call)
        listed = a.names.find_all(given.index) if len(kinds) else np.arange(len(a.names))
        for empty in np.setdiff1d(listed[listed >= 0], entries.rows):
            raise _no_partner(a.names.listed[int(empty)])
        return list(zip(entries.rows.tolist(), entries.columns.tolist(), strict=True))
    if isinstance(given, Mapping):
        choices = {u: _choices(partners, b.names) for u, partners in given.items()}
        for vertex in (u for u, partners in choices.items() if not partners):
            raise _no_partner(vertex)
        given = [(u, v) for u, partners in choices.items() for v in partners]
    return pairs(given, what, a, b, call)


def _dtype(given: Any) -> Any:
    return getattr(given, "dtype", np.dtype(object))


def _choices(partners: Any, b: Names) -> list[Any]:
    if isinstance(partners, str) or not isinstance(partners, Iterable) or b.find(partners) >= 0:
        return [partners]
    return list(partners)


def _no_partner(vertex: Hashable) -> ValueError:
    return ValueError(
        f"allowed: {vertex!r} may take no partner; allow it one, or list it in `forbid` with '*'"
    )


def similarity(given: Any, a: Graph, b: Graph, call: Call) -> _native.Similarity:
    """From a matrix, a frame, or a mapping from pairs of names to scores."""
    what, graphs = "similarity", (a.native, b.native)
    if _frames.is_frame(given):
        if columns := call.options.get("similarity_columns"):
            given = _frames.selected(given, columns, "similarity_columns")
        if columns or (labelled := labelled_matrix(given, a.names, b.names)) is None:
            check_spellable(what, a, b)
            text, _ = _frames.as_text(_frames.as_list(given))
            return call.noted(_native.read_similarity((what, text), *graphs, call.options))
        given = labelled
        if costs := [name for axis in given.axes if _native.is_cost(name := str(axis.name))]:
            check_spellable(what, a, b)
            text = given.rename_axis(index=costs[0], columns=None).to_csv(sep="\t")
            return call.noted(_native.read_similarity((what, text), *graphs, call.options))
    entries = matrix(given, what, a.names, b.names, call)
    return _native.Similarity(*entries.shape, entries.flat())


def labelled_matrix(given: Any, rows: Names, columns: Names) -> Any:
    """A frame as a matrix of `rows` by `columns`, or `None` if it is a list."""
    if given.ndim == 1 or given.index.nlevels > 1:
        return None
    if _frames.is_numbered(given.columns) and _frames.is_numbered(given.index):
        fits = given.shape == (len(rows), len(columns)) and _frames.is_numeric(given)
        return given if fits else None
    named = np.maximum(*(names.find_all(given.columns) for names in (rows, columns))) >= 0
    if len(named) > 1 and named[1:].any() and _frames.is_numeric(given.iloc[:, 1:]):
        if not _frames.is_numeric(given) and not _frames.is_numbered(given.columns):
            return given.set_index(given.columns[0])
        is_list = _frames.is_numbered(given.columns) and given.shape != (len(rows), len(columns))
        if not is_list and 2 * named.sum() > len(named):
            return given if named[0] or given.index.dtype.kind not in "iu" else _indexed(given)
    return given if _frames.is_numeric(given) and given.index.dtype.kind not in "iuM" else None


def _indexed(frame: Any) -> Any:
    """A matrix whose first column may hold the numbers of its rows, as `read_csv` leaves it."""
    is_heading = not str(frame.columns[0]).isdigit()
    return frame.set_index(frame.columns[0]) if is_heading else frame


def matrix(given: Any, what: str, rows: Names, columns: Names, call: Call) -> Entries:
    """The entries of a matrix, of a labelled one, or of a mapping from pairs of names."""
    shape = len(rows), len(columns)
    if _frames.is_frame(given):
        entries = Entries.of(_frames.numbers(given, what, call.notes), what, call.options)
        if _known(given.columns, given.index, rows, columns) > 2 * _known(
            given.index, given.columns, rows, columns
        ):
            raise ValueError(
                f"{what}: the rows must be {rows.label}'s vertices; pass it transposed"
            )
        axes = zip((given.index, given.columns), (rows, columns), strict=True)
        return entries.moved(shape, *(places(*axis, what, call) for axis in axes))
    # SciPy's DOK matrix is a mapping too, but of positions.
    if isinstance(given, Mapping) and not hasattr(given, "shape"):
        named = [_two_names(pair, what) for pair in given]
        entries = Entries.listed(shape, [(at, at, v) for at, v in enumerate(given.values())], what)
        ends = ([pair[0] for pair in named], rows), ([pair[1] for pair in named], columns)
        return entries.moved(shape, *(places(*end, what, call) for end in ends))
    entries = Entries.of(given, what, call.options)
    if entries.shape != shape:
        raise ValueError(
            f"{what} is {entries.shape[0]} x {entries.shape[1]}, but {rows.label} and "
            f"{columns.label} have {shape[0]} and {shape[1]} vertices"
        )
    call.warnings.extend([*rows.doubt_of_order(what), *columns.doubt_of_order(what)][:1])
    return entries


def _known(row_labels: Any, column_labels: Any, rows: Names, columns: Names) -> int:
    return int(
        (rows.find_all(row_labels) >= 0).sum() + (columns.find_all(column_labels) >= 0).sum()
    )


def places(labels: Any, names: Names, what: str, call: Call) -> Any:
    """The position of each label among `names`, or -1 for a stranger, which gets a note."""
    is_axis = hasattr(labels, "nlevels")
    listed = labels.tolist() if is_axis else labels
    found = names.find_all(listed)
    strangers = list(dict.fromkeys(listed[at] for at in np.flatnonzero(found < 0)))
    if strangers and is_axis and _frames.is_numbered(labels) and len(labels) == len(names):
        call.warnings.extend(names.doubt_of_order(what))
        return np.arange(len(names))  # These labels are pandas's own.
    hint = names.case_hint(strangers[0]) if strangers else ""
    if strangers and (found < 0).all():
        raise ValueError(
            f"{what}: {strangers[0]!r} is no vertex of {names.label}, nor is any other{hint}"
        )
    if strangers:
        call.notes.append(
            f"{what}: skipped the names that {names.label} lacks ({len(strangers)}), such as "
            f"{strangers[0]!r}{hint}"
        )
    return found


def _two_names(pair: Any, what: str) -> tuple[Hashable, Hashable]:
    names = tuple(pair) if isinstance(pair, Iterable) and not isinstance(pair, str) else ()
    if len(names) != 2:
        raise ValueError(f"{what}: {pair!r} is not a pair (vertex of A, vertex of B)")
    return names[0], names[1]


def _positions(pair: tuple[Hashable, Hashable], what: str, a: Names, b: Names) -> tuple[int, int]:
    for name, names in zip(pair, (a, b), strict=True):
        if name not in names.positions:
            hint = f", but {str(name)!r} is" if str(name) in names.positions else ""
            if pair[1] in a.positions and pair[0] in b.positions:
                hint = "; give the vertex of A first"
            raise ValueError(f"{what}: {name!r} is no vertex of {names.label}{hint}")
    return a.positions[pair[0]], b.positions[pair[1]]
