"""What the functions return. All of it is plain data, so it pickles."""

import html
import math
import os
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from . import _native, _stored

#: The matches that a notebook shows.
_SHOWN = 5
_NO_COUNTS = (np.empty(0, np.uint32),) * 2


class AlignmentWarning(UserWarning):
    """A reason to distrust a result."""


@dataclass(frozen=True, kw_only=True)
class Crossing:
    """How well a matching conserves one set of arcs between A and B."""

    arcs: int
    """The arcs from A to B."""
    conserved_arcs: int
    """Those that land on arcs from B to A."""
    overlap: float
    """The sum of the products of their two weights."""
    min_overlap: float
    """The sum of the smaller of their two weights."""


@dataclass(frozen=True, kw_only=True)
class Ranking:
    """Where the true partners stand among the candidates. Seeds do not count."""

    pairs: int
    """The true pairs that were graded."""
    top: int
    """The candidates of each vertex that were searched."""
    hits_at_1: float
    """The share of the true partners that come first."""
    hits_at_5: float
    """The share among the first five."""
    hits_at_10: float
    """The share among the first ten."""
    mean_reciprocal_rank: float
    """The mean of 1 / rank, in which a partner beyond `top` counts 0."""


@dataclass(frozen=True, kw_only=True)
class RelationMatch:
    """A relation of A, and a relation of B that the matching finds on the same edges."""

    a: str
    """The relation's name in A."""
    b: str
    """The relation's name in B."""
    reversed: bool
    """Whether B's arcs run the other way."""
    share: float
    """The share of the conserved edges of `a` that have the relation `b`."""
    edges: int
    """The number of those edges."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Transform:
    """The map between the frames of the positions: `a @ matrix + shift` lies on `b`."""

    kind: str
    """`"same"`, `"shifted"`, `"rigid"`, `"scaled"`, `"mirrored"`, `"affine"` or `"bent"`."""
    matrix: NDArray[np.float64]
    """Two or three rows of as many numbers. It leaves out any bend."""
    shift: NDArray[np.float64]
    """A number for each coordinate."""
    rmsd: float
    """The root of the mean squared distance between likely partners, in B's frame."""
    in_metres: bool
    """Whether B's positions are places on the Earth, so that `rmsd` is in metres."""

    @classmethod
    def _of(cls, fields: dict[str, Any]) -> Self:
        """From the command's JSON."""
        arrays: dict[str, Any] = {key: np.array(fields[key], float) for key in ("matrix", "shift")}
        return cls(**fields | arrays)


@dataclass(frozen=True, kw_only=True)
class Metrics:
    """How well a matching conserves edges. Counts and shares ignore weights and self-loops."""

    matched: int
    """The number of pairs."""
    conserved_edges: int
    """The edges of A that land on edges of B."""
    edge_correctness: float
    """Those as a share of A's edges."""
    induced_conserved_structure: float
    """Those as a share of B's edges between matched vertices."""
    s3: float
    """Those as a share of the union of both."""
    lccs_vertices: int
    """The vertices of the largest connected piece that conserved edges form."""
    lccs_edges: int
    """The edges of that piece."""
    overlap: float
    """The sum of `A[i, k] * B[p(i), p(k)]` over all `i` and `k`."""
    disagreement: float
    """The squared Frobenius distance of the adjacency matrices after matching."""
    accuracy: float | None
    """The share of the pairs of `truth` that the matching holds, if that was given."""
    # Later fields have defaults, which serve the results that version 0.1.0 pickled.
    min_overlap: float | None = None
    """As `overlap`, but the smaller of the two weights of each conserved entry."""
    layers: tuple["Metrics", ...] = ()
    """The same measures for each further layer."""
    between: tuple[Crossing, ...] = ()
    """The measures for each set of arcs between A and B."""
    precision: float | None = None
    """The share of the matched pairs that `truth` holds, if that was given."""
    recall: float | None = None
    """The same as `accuracy`."""
    f1: float | None = None
    """The harmonic mean of those two."""

    @classmethod
    def _of(cls, fields: dict[str, Any]) -> Self:
        """From the command's JSON."""
        parts: dict[str, Any] = {
            "accuracy": fields.get("accuracy"),
            "layers": tuple(map(cls._of, fields.get("layers", ()))),
            "between": tuple(Crossing(**_sums(arcs)) for arcs in fields.get("between", ())),
        }
        return cls(**_sums(fields) | parts)


def _sums(fields: dict[str, Any]) -> dict[str, Any]:
    """JSON has null for a sum that is too large to represent."""
    return {name: math.inf if value is None else value for name, value in fields.items()}


@dataclass(frozen=True, kw_only=True, eq=False)
class Alignment:
    """A matching of the vertices of A to those of B."""

    indices_a: NDArray[np.intp] = field(repr=False)
    """The matched vertices of A, as rising positions in `vertices_a`."""
    indices_b: NDArray[np.intp] = field(repr=False)
    """The partner of each, as a position in `vertices_b`."""
    confidence: NDArray[np.float64] = field(repr=False)
    """The estimated chance that each pair is right."""
    vertices_a: Sequence[Hashable] = field(repr=False)
    """The names of A's vertices, in the caller's order."""
    vertices_b: Sequence[Hashable] = field(repr=False)
    """The same for B."""
    soft: Any = field(repr=False)
    """The last soft matrix, `vertices_a` by `vertices_b`: an array, a `csr_array` or `None`."""
    metrics: Metrics
    """How well the matching conserves the edges."""
    cut_short: bool
    """Whether `time_limit` ended the solve."""
    adapter: str | None
    """The GPU that ran the solve, or `None` for the CPU."""
    threads: int
    """The CPU threads that it had."""
    mode: str
    """`"dense"` or `"sparse"`."""
    notes: tuple[str, ...] = field(repr=False)
    """The choices that were made for the caller."""
    warnings: tuple[str, ...]
    """The reasons to distrust the matching."""
    objective: str = "overlap"
    """What was maximised: `"likelihood"`, `"overlap"`, `"min"` or `"s3"`."""
    deciders: tuple[Hashable, ...] = ()
    """If a rival matching fits nearly as well: vertices of A; a seed for any settles it."""
    ranking: Ranking | None = None
    """The hits and the mean reciprocal rank, if `truth` was given."""
    absent: tuple[NDArray[np.float64], ...] = field(default=(np.empty(0),) * 2, repr=False)
    """For `vertices_a` and for `vertices_b`, the chance that the other graph lacks each."""
    kept: tuple[NDArray[np.uint32], ...] = field(default=_NO_COUNTS, repr=False)
    """For the same, the number of edges that the matching conserves."""
    lost: tuple[NDArray[np.uint32], ...] = field(default=_NO_COUNTS, repr=False)
    """For the same, the number of their other edges."""
    shared_vertices: float | None = None
    """The expected number of true pairs."""
    relations: tuple[RelationMatch, ...] = field(default=(), repr=False)
    """The relations that answer to each other, most edges first."""
    frame: Transform | None = field(default=None, repr=False)
    """The map between the frames of the positions, if there are any and one fits them."""
    labels: tuple[Sequence[str | None], ...] = field(default=((), ()), repr=False)
    """For `vertices_a` and for `vertices_b`, the preferred label of each, if the graph has any."""
    evidence: dict[str, float] = field(default_factory=dict, repr=False)
    """The mean nats that the `"names"`, `"labels"` and `"similarity"` gave to a matched pair."""
    _same: tuple[NDArray[np.bool_], ...] = field(default=(), repr=False)
    _candidates: tuple[Any, Any, Any] = field(default=(np.empty(0, np.intp),) * 3, repr=False)
    _stored: dict[str, Any] | None = field(default=None, repr=False)

    @cached_property
    def matching(self) -> dict[Any, Any]:
        """The name of the partner of each matched vertex of A, in the order of `indices_a`."""
        pairs = zip(self.indices_a.tolist(), self.indices_b.tolist(), strict=True)
        return {self.vertices_a[i]: self.vertices_b[j] for i, j in pairs}

    @cached_property
    def candidates(self) -> dict[Any, list[tuple[Any, float]]]:
        """For each vertex of A, up to `top` partners with their chances, the likeliest first."""
        listed: dict[Any, list[tuple[Any, float]]] = {name: [] for name in self.vertices_a}
        for i, j, chance in zip(*(array.tolist() for array in self._candidates), strict=True):
            listed[self.vertices_a[i]].append((self.vertices_b[j], chance))
        return listed

    def to_pandas(self, *, candidates: bool = False, vertices: bool = False) -> Any:
        """The matched pairs as a data frame with the columns `a`, `b` and `confidence`.

        With `candidates`, it has a row for each candidate, and the column `rank` too. With
        `vertices`, it has a row for each vertex of both graphs, as the option of that name writes.
        """
        import pandas

        if candidates and vertices:
            raise ValueError("ask for the candidates or for the vertices, not both")
        if vertices:
            return pandas.DataFrame(self._vertex_columns())
        matched = self.indices_a, self.indices_b, self.confidence
        rows, columns, chances = self._candidates if candidates else matched
        table: dict[str, Any] = {
            "a": [self.vertices_a[i] for i in rows.tolist()],
            "b": [self.vertices_b[j] for j in columns.tolist()],
        }
        if candidates:
            table["rank"] = 1 + np.arange(len(rows)) - np.searchsorted(rows, rows)
        table["confidence"] = chances
        if any(self.labels):
            table["label_a"] = self._labels(0, rows.tolist())
            table["label_b"] = self._labels(1, columns.tolist())
        return pandas.DataFrame(table)

    def _labels(self, side: int, vertices: Sequence[int]) -> list[str | None]:
        return [self.labels[side][v] if self.labels[side] else None for v in vertices]

    def _vertex_columns(self) -> dict[str, Any]:
        if not len(self.absent[0]):
            raise ValueError("this result was made without its vertices; align the graphs again")
        names, size = [*self.vertices_a, *self.vertices_b], len(self.vertices_a)
        partners: list[Hashable] = [None] * len(names)
        confidence = np.full(len(names), np.nan)
        for i, j in zip(self.indices_a.tolist(), (size + self.indices_b).tolist(), strict=True):
            partners[i], partners[j] = names[j], names[i]
        confidence[self.indices_a] = confidence[size + self.indices_b] = self.confidence
        status = np.array(["gone"] * size + ["new"] * len(self.vertices_b), object)
        status[~np.isnan(confidence)] = "matched"
        status[np.concatenate(self._same) if self._same else []] = "same"
        labels = self._labels(0, range(size)) + self._labels(1, range(len(self.vertices_b)))
        return {
            "graph": ["a"] * size + ["b"] * len(self.vertices_b),
            "vertex": names,
            # Objects, or a gap would turn numbered vertices into floats.
            "partner": np.fromiter(partners, object),
            "confidence": confidence,
            "absent": np.concatenate(self.absent),
            "kept": np.concatenate(self.kept, dtype=int),
            "lost": np.concatenate(self.lost, dtype=int),
            "status": status,
        } | ({"label": labels} if any(self.labels) else {})

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Write the command's report: one offline page (`.html`), or the figures (`.json`)."""
        _stored.save(self, path, ["html", "json"])

    def save_heatmap(self, path: str | os.PathLike[str]) -> None:
        """Draw the soft matrix as a `.png` file."""
        _stored.save(self, path, ["png"])

    def _repr_html_(self) -> str:
        """The summary and the least sure matches, for a notebook."""
        figures = [("edge correctness", f"{self.metrics.edge_correctness:.4f}")]
        if self._stored is not None:
            figures = _native.figures(self._stored["record"])
        doubtful = [
            (self.vertices_a[self.indices_a[at]], self.vertices_b[self.indices_b[at]], chance)
            for at in np.argsort(self.confidence, kind="stable")[:_SHOWN]
            for chance in [f"{self.confidence[at]:.4f}"]
        ]
        parts = [f"<p><b>warning:</b> {html.escape(warning)}</p>" for warning in self.warnings]
        parts.append(_table("softmatch", figures))
        parts.append(_table("The least sure matches", doubtful, ("a", "b", "confidence")))
        if self.notes:
            notes = "".join(f"<p>{html.escape(note)}</p>" for note in self.notes)
            parts.append(f"<details><summary>Notes</summary>{notes}</details>")
        return f"<div>{''.join(parts)}</div>"


def _table(caption: str, rows: Sequence[Sequence[Any]], headings: Sequence[str] = ()) -> str:
    def line(cells: Sequence[Any], tag: str) -> str:
        texts = (html.escape(str(cell)) for cell in cells)
        return "".join(f'<{tag} style="text-align: left">{text}</{tag}>' for text in texts)

    lines = [line(headings, "th")] * bool(headings) + [line(row, "td") for row in rows]
    body = "".join(f"<tr>{cells}</tr>" for cells in lines)
    return f"<table><caption>{caption}</caption>{body}</table>"


@dataclass(frozen=True, kw_only=True)
class Classes:
    """The vertices that the structure of a graph cannot tell apart."""

    a: dict[Any, int]
    """The class of each vertex of A. Verified automorphisms exchange the vertices of a class."""
    b: dict[Any, int]
    """The same for B, or empty. Classes that the best matching pairs share an id."""
    confirmed_a: dict[Any, bool] = field(repr=False)
    """For each vertex of A, whether its class is known to be a whole orbit."""
    confirmed_b: dict[Any, bool] = field(repr=False)
    """The same for B."""
    cut_short: bool
    """Whether `time_limit` ended the search."""
