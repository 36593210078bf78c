"""What the caller knows of the answer: pairs and similarities, by name or in files."""

import os
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from . import _native
from ._graphs import Graph, is_path
from ._matrices import Entries


def pairs(given: Any, what: str, a: Graph, b: Graph, notes: list[str]) -> list[tuple[int, int]]:
    """The positions of pairs of names. A pair with `None` in it pairs nothing."""
    if is_path(given):
        found, said = _native.read_pairs(_path(given, what, a, b), a.native, b.native)
        notes.extend(said)
        return found
    listed = given.items() if isinstance(given, Mapping) else given
    named = [_two_names(pair, what) for pair in listed]
    kept = (pair for pair in named if all(name is not None for name in pair))
    return list(dict.fromkeys(_positions(pair, what, a, b) for pair in kept))


def true_pairs(given: Any, a: Graph, b: Graph, notes: list[str]) -> set[tuple[int, int]] | None:
    if given is None:
        return None
    truth = set(pairs(given, "truth", a, b, notes))
    if not truth:
        raise ValueError("truth: an accuracy needs at least one true pair")
    if any(len(set(side)) < len(truth) for side in zip(*truth, strict=True)):
        raise ValueError("truth: a vertex has two partners; keep one")
    return truth


def similarity(
    given: Any, a: Graph, b: Graph, options: dict[str, Any], notes: list[str]
) -> _native.Similarity | None:
    """From a path, a matrix, or a mapping from pairs of names to scores."""
    what = "similarity"
    if given is None:
        return None
    if is_path(given):
        path = _path(given, what, a, b)
        found, said = _native.Similarity.read(path, a.native, b.native, options)
        notes.extend(said)
        return found
    # SciPy's DOK matrix is a mapping too, but of positions.
    if isinstance(given, Mapping) and not hasattr(given, "shape"):
        scores = [(*_positions(_two_names(k, what), what, a, b), v) for k, v in given.items()]
        entries = Entries.listed((len(a.vertices), len(b.vertices)), scores, what)
    else:
        entries = Entries.of(given, what, options)
    return _native.Similarity(*entries.shape, entries.flat())


def _path(given: str | os.PathLike[str], what: str, a: Graph, b: Graph) -> str:
    if not (a.spellable and b.spellable):
        raise ValueError(f"{what}: a file cannot name vertices that print alike; pass a mapping")
    return os.fspath(given)


def _two_names(pair: Any, what: str) -> tuple[Hashable, Hashable]:
    names = tuple(pair) if isinstance(pair, Iterable) and not isinstance(pair, str) else ()
    if len(names) != 2:
        raise ValueError(f"{what}: {pair!r} is not a pair (vertex of A, vertex of B)")
    return names[0], names[1]


def _positions(pair: tuple[Hashable, Hashable], what: str, a: Graph, b: Graph) -> tuple[int, int]:
    for name, graph, label in zip(pair, (a, b), "AB", strict=True):
        if name not in graph.positions:
            hint = f", but {str(name)!r} is" if str(name) in graph.positions else ""
            raise ValueError(f"{what}: {name!r} is no vertex of {label}{hint}")
    return a.positions[pair[0]], b.positions[pair[1]]
