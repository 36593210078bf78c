"""The counterpart of the command `join`."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, Unpack

import numpy as np

from . import _frames, _inputs, _knowledge, _native
from ._align import _report
from ._joined import Joined
from ._options import Call, FrameName, GraphLike, SolveOptions, checked, is_path

#: The options that need exactly two graphs.
_OF_A_PAIR = {"between", "columns_a", "columns_b"}


class JoinOptions(SolveOptions, total=False):
    positions: Any
    frame: FrameName
    labels: Any
    ignore_names: bool
    seeds: Any
    truth: Any
    template: str | os.PathLike[str] | None
    mode: Literal["auto", "dense", "sparse"]
    restarts: int
    min_confidence: float


def join(graphs: Iterable[GraphLike], **options: Unpack[JoinOptions]) -> Joined:
    """Find which vertices of two or more graphs are the same.

    The graphs, the errors and the options are as for `align`, but for these:

    `features`, `types`, `positions`, `labels`: a list with one for each graph, or attributes.
    `layers`: a list of layers, each a list with a graph for each graph.
    `seeds`, `truth`: rows with a name or `None` for each graph, a frame with a column for each
    graph, a frame as `Joined.to_pandas` makes it, or a path.
    `template`: a file for the graph of the groups, which the result has anyway.
    """
    if is_path(graphs) or isinstance(graphs, Mapping) or _frames.is_frame(graphs):
        raise TypeError("join takes a list of graphs")
    sources = list(graphs)
    if len(sources) < 2:
        raise ValueError(f"join needs at least two graphs, but got {len(sources)}")
    call = Call(checked(options, JoinOptions.__optional_keys__ - _OF_A_PAIR))
    read, names = _inputs.graphs(sources, [f"graph {at + 1}" for at in range(len(sources))], call)
    layers = _layers(call.options.pop("layers", []), len(sources))
    inputs = _inputs.describing(sources, names, layers, call)
    for what in ("seeds", "truth"):
        if is_path(given := call.options.pop(what, None)):
            inputs.append((what, [_native.Origin.file(os.fspath(given))], []))
        elif given is not None:
            inputs.append((what, [_knowledge.groups(given, what, names)], []))

    found = _native.join(read, inputs, call.options)
    call.tell(found["notes"])
    for own, added in zip(names, found["added"], strict=True):
        own.add(added)
    record = json.loads(found["record"])
    record["notes"][:0], record["warnings"][:0] = call.notes, call.warnings
    _report(record["notes"], record["warnings"])
    stored = {
        "template": found["template"],
        "positions": found["positions"],
        "inputs": found["inputs"],
    }
    return Joined(
        vertices=tuple(own.listed for own in names),
        groups=tuple(groups.astype(np.intp) + 1 for groups in found["groups"]),
        confidence=tuple(found["confidence"]),
        **{name: tuple(record[name]) for name in ("unrelated", "notes", "warnings")},
        accuracy=record["accuracy"],
        cut_short=record["cut_short"],
        adapter=record["adapter"],
        _stored=stored | {"record": json.dumps(record)},
    )


def _layers(given: Any, count: int) -> Sequence[Sequence[Any]]:
    """One layer, or any number of them, as a list of layers."""
    layers = given if all(isinstance(layer, list | tuple) for layer in given) else [given]
    if not all(isinstance(layer, list | tuple) and len(layer) == count for layer in layers):
        raise ValueError(f"a layer takes a list with one for each of the {count} graphs")
    return list(layers)
