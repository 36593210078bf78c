"""The counterparts of the commands `align`, `classes` and `score`."""

import logging
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, Unpack

import numpy as np
from scipy import sparse

from . import _graphs, _knowledge, _native
from ._options import AlignOptions, GraphLike, PairsLike, ReadOptions, SolveOptions, checked
from ._results import Alignment, AlignmentWarning, Classes, Metrics

_CUT_SHORT = "cut short by the time limit; this is the best result so far"


def align(A: GraphLike, B: GraphLike, **options: Unpack[AlignOptions]) -> Alignment:
    """Find which vertex of `A` is which vertex of `B`.

    Each graph is a path, a NumPy or SciPy adjacency matrix, or a networkx or igraph graph.
    The options are the command line's, with `_` for `-`:

    What you know:
        `seeds`, `init`, `truth`: pairs of vertex names, as a mapping, an iterable or a path.
        `similarity`: a matrix, a mapping from pairs to scores, or a path; `similarity_weight`.
    Results:
        `min_confidence`; `soft=False` saves the memory of the soft matrix.
    Method:
        `relax`, `refine`, `iters`, `refine_iters`, `step`, `batch`, `edge_weights`, `restarts`,
        `seed`.
    Resources:
        `backend`, `adapter`, `threads`, `mode`, `max_memory`, `time_limit`.
    Reading:
        `directed`, `weighted`, `repeats`; `weight` names the edge attribute; for files, `format`,
        `header` and `columns`.

    Raises `ValueError` for bad input and `MemoryError` for a job that does not fit. A reason to
    distrust the matching is an `AlignmentWarning`.
    """
    alignment = align_quietly(A, B, options)
    _report(alignment.notes, alignment.warnings)
    return alignment


def align_quietly(A: GraphLike, B: GraphLike, given: Mapping[str, Any]) -> Alignment:
    """`align`, with its notes and warnings only in the result."""
    options = {"soft": True} | checked(given, AlignOptions.__optional_keys__)
    notes: list[str] = []
    a, b = _graphs.load([A, B], options, notes)
    for name in ("seeds", "init"):
        options[name] = _knowledge.pairs(options.get(name, ()), name, a, b, notes)
    truth = _knowledge.true_pairs(options.get("truth"), a, b, notes)
    similarity = _knowledge.similarity(options.get("similarity"), a, b, options, notes)

    found = _native.align(a.native, b.native, similarity, options)
    indices_a, indices_b = np.array(found["pairs"], np.intp).reshape(-1, 2).T.copy()
    return Alignment(
        indices_a=indices_a,
        indices_b=indices_b,
        confidence=np.array(found["confidence"]),
        vertices_a=a.vertices,
        vertices_b=b.vertices,
        soft=soft_matrix(found["soft"], (len(a.vertices), len(b.vertices))),
        metrics=Metrics(**found["metrics"], accuracy=_accuracy(found["pairs"], truth)),
        cut_short=found["cut_short"],
        adapter=found["adapter"],
        threads=found["threads"],
        mode=found["mode"],
        notes=(*notes, *found["notes"]),
        warnings=(*found["warnings"], *[_CUT_SHORT] * found["cut_short"]),
    )


def soft_matrix(native: Any, shape: tuple[int, int]) -> Any:
    return sparse.csr_array(native, shape=shape) if isinstance(native, tuple) else native


def classes(A: GraphLike, B: GraphLike | None = None, **options: Unpack[SolveOptions]) -> Classes:
    """Find the vertices of `A`, and of `B`, that automorphisms exchange.

    Weights, direction and self-loops count. Two graphs are also aligned, and classes that the
    matching pairs share an id. Graphs, options and errors are as for `align`.
    """
    settings = checked(options, SolveOptions.__optional_keys__)
    notes: list[str] = []
    a, *others = _graphs.load([A] if B is None else [A, B], settings, notes)
    b = others[0] if others else None
    found = _native.classes(a.native, b.native if b else None, settings)
    _report(notes, found["warnings"] + [_CUT_SHORT] * found["cut_short"])
    of_a = dict(zip(a.vertices, found["graphs"][0], strict=True))
    of_b = dict(zip(b.vertices if b else (), found["graphs"][1], strict=True))
    return Classes(
        a={vertex: number for vertex, (number, _) in of_a.items()},
        b={vertex: number for vertex, (number, _) in of_b.items()},
        confirmed_a={vertex: confirmed for vertex, (_, confirmed) in of_a.items()},
        confirmed_b={vertex: confirmed for vertex, (_, confirmed) in of_b.items()},
        cut_short=found["cut_short"],
    )


def score(
    A: GraphLike,
    B: GraphLike,
    matching: PairsLike,
    *,
    truth: PairsLike | None = None,
    **options: Unpack[ReadOptions],
) -> Metrics:
    """Measure any tool's matching: pairs of vertex names, as a mapping, an iterable or a path.

    `truth`, in the same forms, adds the accuracy. Graphs, options and errors are as for `align`.
    """
    notes: list[str] = []
    a, b = _graphs.load([A, B], checked(options, ReadOptions.__optional_keys__), notes)
    pairs = _knowledge.pairs(matching, "matching", a, b, notes)
    accuracy = _accuracy(pairs, _knowledge.true_pairs(truth, a, b, notes))
    _report(notes, ())
    return Metrics(**_native.score(a.native, b.native, pairs), accuracy=accuracy)


def _accuracy(pairs: list[tuple[int, int]], truth: set[tuple[int, int]] | None) -> float | None:
    return len(truth.intersection(pairs)) / len(truth) if truth else None


def _report(notes: Iterable[str], doubts: Iterable[str]) -> None:
    for note in notes:
        logging.getLogger("softmatch").info("%s", note)
    for doubt in doubts:
        warnings.warn(doubt, AlignmentWarning, stacklevel=3)
