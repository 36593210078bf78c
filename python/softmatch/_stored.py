"""What a result keeps, as plain data, so that it can write its reports at any time and place."""

import json
import os
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from . import _native
from ._matrices import Entries
from ._names import distinct_texts


def kept(graphs: Sequence[_native.Graph], shown: dict[str, Any], record: str) -> dict[str, Any]:
    """The graphs, the record, and the other inputs that the page shows."""
    return shown | {
        "record": record,
        "layers": [
            [(graph.edges(), graph.is_directed()) for graph in pair]
            for pair in (graphs, *shown["layers"])
        ],
        "between": [arcs.arcs() for arcs in shown["between"]],
    }


def save(result: Any, path: str | os.PathLike[str], kinds: Sequence[str]) -> None:
    """Writes the report or the heatmap of an `Alignment`. The extension must be one of `kinds`."""
    kind = os.path.splitext(path)[1].lower().removeprefix(".")
    if kind not in kinds:
        raise ValueError(f"{os.fspath(path)}: the name must end in .{' or .'.join(kinds)}")
    if (stored := result._stored) is None:
        raise ValueError("this result was made without what a report needs; align the graphs again")
    if kind == "png" and result.soft is None:
        raise ValueError("the heatmap shows the soft matrix; align with soft=True")

    shape = len(result.vertices_a), len(result.vertices_b)
    texts = [distinct_texts(vertices) for vertices in (result.vertices_a, result.vertices_b)]
    labels = [[label or "" for label in own] for own in result.labels]
    graphs, *layers = (
        [
            _native.Graph(size, Entries.kept(shape, edges).flat(), directed, names, own)
            for size, names, own, (edges, directed) in zip(shape, texts, labels, pair, strict=True)
        ]
        for pair in stored["layers"]
    )
    between = [
        _native.Between(*shape, Entries.kept(shape, ab).flat(), Entries.kept(shape, ba).flat())
        for ab, ba in stored["between"]
    ]
    partners, confidence = np.full(shape[0], None), np.zeros(shape[0])
    partners[result.indices_a] = result.indices_b.tolist()
    confidence[result.indices_a] = result.confidence
    listed: list[list[tuple[int, float]]] = [[] for _ in range(shape[0])]
    for i, j, chance in zip(*(array.tolist() for array in result._candidates), strict=True):
        listed[i].append((j, chance))
    found = {"partners": partners.tolist(), "confidence": confidence.tolist(), "listed": listed}
    found["absent"] = [chances.tolist() for chances in result.absent]

    soft = None if kind == "json" else result.soft
    if sparse.issparse(soft):
        soft = Entries.of(soft, "soft", {}).flat()
    described = stored | found | {"layers": layers, "between": between}
    record = json.dumps(json.loads(stored["record"]), indent=2, ensure_ascii=False)
    _native.save(os.fspath(path), kind, record, graphs, soft, described)
