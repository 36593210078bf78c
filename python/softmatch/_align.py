"""The counterparts of the commands `align`, `classes` and `score`."""

import json
import logging
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, Unpack

import numpy as np
from scipy import sparse

from . import _gpu, _inputs, _native, _stored
from ._options import (
    AlignOptions,
    Call,
    GraphLike,
    GraphOptions,
    PairsLike,
    SolveOptions,
    checked,
    is_path,
)
from ._results import (
    Alignment,
    AlignmentWarning,
    Classes,
    Metrics,
    Ranking,
    RelationMatch,
    Transform,
)

_CUT_SHORT = "cut short by the time limit; this is the best result so far"
#: The options that name files to write.
_WRITTEN = ("candidates", "vertices", "merged")


def align(A: GraphLike, B: GraphLike, **options: Unpack[AlignOptions]) -> Alignment:
    """Find which vertex of `A` is which vertex of `B`.

    Each graph is a path, a NumPy or SciPy adjacency matrix, a data frame, or a networkx or igraph
    graph. The options are the command line's, with `_` for `-`:

    More about the graphs:
        `features`, `types`: a pair of arrays, frames, mappings or paths, or names of attributes.
        `layers`: further pairs of graphs. `between`: pairs `(AB, BA)` of arcs between A and B.
    What you know:
        `seeds`, `init`, `truth`, `allowed`: pairs of names, as a mapping, an iterable, a frame or
        a path. `forbid`: likewise, and `"*"` for either name says that the other has no partner.
        `positions`: as `features`, with two or three coordinates for each vertex; `frame`.
        `labels`: as `features`, with a text or a list of synonyms for each vertex.
        `ignore_names=True` takes the names of vertices and relations for no evidence.
        `similarity`: a matrix, a frame, a mapping from pairs to scores, or a path;
        `similarity_weight`.
    Results:
        `min_confidence`; `top` candidates of each vertex, which `candidates=path` also writes;
        `vertices=path` writes a row for each vertex, and `merged=path` both graphs as one;
        `soft=False` saves the memory of the soft matrix.
    Method:
        `objective`, `relax`, `refine`, `iters`, `refine_iters`, `step`, `batch`, `edge_weights`,
        `restarts`, `seed`.
    Resources:
        `backend`, `adapter`, `threads`, `mode`, `max_memory`, `time_limit`.
    Reading:
        `points=True` takes each graph as an array, a frame or a file of coordinates, without edges.
        `directed`, `weighted`, `repeats`, `transpose`, `bipartite`, `relation_column`,
        `no_relations`; `weight` names the edge attribute; for files and frames, `sheet`,
        `format`, `header`, `columns`, `columns_a`, `columns_b`, `seed_columns` and
        `similarity_columns`.

    Raises `ValueError` for bad input and `MemoryError` for a job that does not fit. A reason to
    distrust the matching is an `AlignmentWarning`.
    """
    with _gpu.opening([A, B], options):
        alignment = align_quietly(A, B, options)
    _report(alignment.notes, alignment.warnings)
    return alignment


def align_quietly(A: GraphLike, B: GraphLike, given: Mapping[str, Any]) -> Alignment:
    """`align`, with its notes and warnings only in the result."""
    call = Call({"soft": True, "top": 5} | checked(given, AlignOptions.__optional_keys__))
    options = call.options
    for name in _WRITTEN:
        if not is_path(options.get(name, "")):
            raise ValueError(f"{name} names a file to write; without one, see the result's fields")
    graphs, (a, b) = _inputs.pair([A, B], call)
    shown, told = options["known"].shown(), {"notes": call.notes, "warnings": call.warnings}
    found = _native.align(graphs[0], graphs[1], options | told)
    record = json.loads(found["record"])
    absent, kept, lost, same = zip(*found["vertices"], strict=True)
    indices_a, indices_b = np.array(found["pairs"], np.intp).reshape(-1, 2).T.copy()
    return Alignment(
        indices_a=indices_a,
        indices_b=indices_b,
        confidence=np.array(found["confidence"]),
        vertices_a=a.listed,
        vertices_b=b.listed,
        soft=soft_matrix(found["soft"], (len(a), len(b))),
        metrics=Metrics._of(record["metrics"]),
        **{name: record[name] for name in ("cut_short", "adapter", "threads", "mode", "objective")},
        ranking=record["ranking"] and Ranking(**record["ranking"]),
        deciders=tuple(a.listed[i] for i in found["deciders"]),
        absent=absent,
        kept=kept,
        lost=lost,
        labels=tuple(graph.labels() for graph in graphs),
        evidence={kind: nats for kind, nats in record["evidence"].items() if nats is not None},
        _same=same,
        shared_vertices=record["shared_vertices"],
        relations=tuple(RelationMatch(**pair) for pair in record["relations"]),
        frame=record["frame"] and Transform._of(record["frame"]),
        notes=tuple(record["notes"]),
        warnings=tuple(record["warnings"]),
        _candidates=found["candidates"],
        _stored=_stored.kept(graphs, shown, found["record"]),
    )


def soft_matrix(native: Any, shape: tuple[int, int]) -> Any:
    return sparse.csr_array(native, shape=shape) if isinstance(native, tuple) else native


def classes(A: GraphLike, B: GraphLike | None = None, **options: Unpack[SolveOptions]) -> Classes:
    """Find the vertices of `A`, and of `B`, that automorphisms exchange.

    Weights, direction and self-loops count. Two graphs are also aligned, and classes that the
    matching pairs share an id. Graphs, options and errors are as for `align`.
    """
    call = Call(checked(options, SolveOptions.__optional_keys__))
    (a, b), names = _inputs.pair([A] if B is None else [A, B], call)
    found = _native.classes(a, None if B is None else b, call.options)
    doubts = call.warnings + found["warnings"] + [_CUT_SHORT] * found["cut_short"]
    _report(dict.fromkeys(call.notes), dict.fromkeys(doubts))
    of_a = dict(zip(names[0].listed, found["graphs"][0], strict=True))
    of_b = dict(zip(() if B is None else names[1].listed, found["graphs"][1], strict=True))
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
    **options: Unpack[GraphOptions],
) -> Metrics:
    """Measure any tool's matching: pairs of names, as a mapping, an iterable, a frame or a path.

    `truth`, in the same forms, adds the accuracy, precision, recall and F1.
    Graphs, options and errors are as for `align`.
    """
    call = Call(checked(options, GraphOptions.__optional_keys__))
    call.options.update(matching=matching, truth=truth)
    (a, b), _ = _inputs.pair([A, B], call)
    _report(call.notes, call.warnings)
    return Metrics._of(json.loads(_native.score(a, b, call.options)))


def _report(notes: Iterable[str], doubts: Iterable[str]) -> None:
    for note in notes:
        logging.getLogger("softmatch").info("%s", note)
    for doubt in doubts:
        warnings.warn(doubt, AlignmentWarning, stacklevel=3)
