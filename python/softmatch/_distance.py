"""The counterpart of the command `distance`."""

import logging
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _collections, _gpu, _native
from ._collections import Collection
from ._options import Call


@dataclass(frozen=True, eq=False)
class Distances:
    """What `distance` found. Each array has an element for each pair of graphs."""

    #: The place of one graph in `graphs`.
    a: NDArray[np.intp]
    #: The place of the other in `others`, or in `graphs` if there are no others.
    b: NDArray[np.intp]
    #: The cost of the cheapest edits that were found.
    distance: NDArray[np.float64]
    #: No edits cost less. The distance is exact where the two are equal.
    bound: NDArray[np.float64]
    #: The names of the graphs: a list's places, a mapping's keys, or what the files call them.
    names_a: Sequence[Hashable] = field(repr=False)
    names_b: Sequence[Hashable] = field(repr=False)
    #: The GPU, if any runs took place on one.
    adapter: str | None
    notes: tuple[str, ...]
    _vertices: NDArray[np.uint16] = field(repr=False)
    _ends: NDArray[np.intp] = field(repr=False)
    _vertex_names: list[list[Sequence[Hashable]]] | None = field(repr=False)
    _is_one_collection: bool = field(repr=False)

    def __len__(self) -> int:
        return len(self.distance)

    def matching(self, pair: int) -> dict[Any, Any]:
        """The partner of each matched vertex, for the pair at this place in the arrays."""
        if self._vertex_names is None:
            raise ValueError("the matchings were not kept; pass matchings=True")
        pair = range(len(self))[pair]
        own, other = self._vertex_names[0][self.a[pair]], self._vertex_names[-1][self.b[pair]]
        vertices = self._vertices[self._ends[pair - 1] if pair else 0 : self._ends[pair]]
        return {own[i]: other[j] for i, j in vertices.reshape(-1, 2).tolist()}

    def to_pandas(self) -> Any:
        """A data frame with the columns `a` and `b`, by name, `distance` and `bound`."""
        import pandas

        a, b = (
            pandas.Index(names, tupleize_cols=False).take(places)
            for names, places in ((self.names_a, self.a), (self.names_b, self.b))
        )
        return pandas.DataFrame({"a": a, "b": b, "distance": self.distance, "bound": self.bound})

    def to_matrix(self) -> NDArray[np.float64]:
        """The distances by row and column, with NaN for the pairs that were not asked for."""
        matrix = np.full((len(self.names_a), len(self.names_b)), np.nan)
        if self._is_one_collection:
            np.fill_diagonal(matrix, 0)
            matrix[self.b, self.a] = self.distance
        matrix[self.a, self.b] = self.distance
        return matrix


def distance(
    graphs: Any,
    others: Any = None,
    *,
    pairs: Any = None,
    nearest: int | None = None,
    costs: Sequence[float] | str = (1, 1, 1, 1),
    matchings: bool = False,
    vertex_table: Any = None,
    vertex_label: str | None = None,
    edge_label: str | None = None,
    directed: bool | None = None,
    format: str | None = None,
    seed: int = 0,
    backend: Literal["auto", "gpu", "cpu"] = "auto",
    adapter: str | None = None,
    threads: int | None = None,
) -> Distances:
    """The edit distances between each of `graphs` and each of `others`, or else among `graphs`.

    A collection is a list or a mapping of networkx or igraph graphs, of matrices, or of
    `(matrix, vertex labels)`. It may also be what the command takes: a path, or a data frame of
    edges, with a `vertex_table` for each such collection. A graph has at most 500 vertices.

    `pairs` names the only pairs to measure, and `nearest` keeps only so many for each graph.
    `costs` are those to insert or delete a vertex, to relabel one, and the same for an edge;
    `math.inf` forbids an edit. `matchings=True` keeps what `Distances.matching` gives.
    `vertex_label` and `edge_label` name the attributes to compare: `"label"` unless they are
    given, and none for `""`.

    Raises `ValueError` for bad input. After Ctrl-C, the `KeyboardInterrupt` has the pairs that
    were done as its attribute `distances`.
    """
    sources = [graphs] if others is None else [graphs, others]
    tables = list(vertex_table) if isinstance(vertex_table, list | tuple) else [vertex_table]
    if vertex_table is None:
        tables *= len(sources)
    elif len(tables) != len(sources):
        raise ValueError(f"vertex_table takes one table for each collection, so {len(sources)}")
    given = {
        "nearest": nearest,
        "costs": _four(costs),
        "matchings": matchings,
        "vertex_label": vertex_label,
        "edge_label": edge_label,
        "directed": directed,
        "format": format,
        "seed": seed,
        "backend": backend,
        "adapter": adapter,
        "threads": threads,
    }
    call = Call({name: value for name, value in given.items() if value is not None})
    with _gpu.opening([], call.options):
        sides = _collections.load(sources, tables, call)
        if pairs is not None:
            call.options["pairs"] = _places(pairs, sides[0], sides[-1], call)
        other = None if others is None else sides[1].native
        found = _native.distance(sides[0].native, other, call.options)
    distances = Distances(
        a=found["graphs"][0],
        b=found["graphs"][1],
        distance=found["costs"][0],
        bound=found["costs"][1],
        names_a=sides[0].names,
        names_b=sides[-1].names,
        adapter=found["adapter"],
        notes=(*call.notes, *call.warnings, *found["notes"]),
        _vertices=found["vertices"],
        _ends=found["ends"],
        _vertex_names=[side.vertex_names() for side in sides] if matchings else None,
        _is_one_collection=others is None,
    )
    if (raised := found["raised"]) is not None:
        if isinstance(raised, KeyboardInterrupt):
            vars(raised)["distances"] = distances
        raise raised
    for note in distances.notes:
        logging.getLogger("softmatch").info("%s", note)
    return distances


def _four(costs: Sequence[float] | str) -> list[float]:
    try:
        vertex, relabel, edge, relabel_edge = costs.split(",") if isinstance(costs, str) else costs
        return [float(cost) for cost in (vertex, relabel, edge, relabel_edge)]
    except (TypeError, ValueError):
        raise ValueError(
            f"costs={costs!r}: give four numbers: to insert or delete a vertex, to relabel one, "
            "and the same for an edge"
        ) from None


def _places(
    pairs: Iterable[Any], graphs: Collection, others: Collection, call: Call
) -> list[tuple[int, int]]:
    if _collections.is_table(pairs):
        table = _collections.origin(pairs, "pairs")
        places, notes = _native.read_graph_pairs(table, graphs.native, others.native)
        call.tell(notes)
        return places
    own, other = ({name: at for at, name in enumerate(side.names)} for side in (graphs, others))
    try:
        return [(own[a], other[b]) for a, b in pairs]
    except KeyError as error:
        raise ValueError(f"pairs: no graph is called {error.args[0]!r}") from None
