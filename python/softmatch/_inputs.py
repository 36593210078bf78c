"""Reads the graphs of a call, and hands all its other inputs to the library's readers."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from . import _graphs, _knowledge, _native, _traits
from ._names import Names
from ._native import Origin
from ._options import Call, GraphLike, is_path

#: The name of each input, its origins and its chosen columns.
Inputs = list[tuple[str, list[Origin], list[str]]]
#: The option that chooses the columns of an input.
_COLUMNS = {
    "seeds": "seed_columns",
    "similarity": "similarity_columns",
    "features": "feature_columns",
    "types": "type_column",
}


def graphs(
    sources: Sequence[GraphLike], labels: Sequence[str], call: Call
) -> tuple[_native.Graphs, list[Names]]:
    """The native graphs, and what the caller calls their vertices."""
    names = [Names(label) for label in labels]
    origins = [
        _graphs.origin(source, own.label, own, call.for_side(side))
        for side, (source, own) in enumerate(zip(sources, names, strict=True))
    ]
    read = _native.Graphs(origins, call.options)
    call.tell(read.notes())
    for side, own in enumerate(names):
        own.add(read.names(side, len(own)))
    return read, names


def pair(sources: Sequence[GraphLike], call: Call) -> tuple[list[_native.Graph], list[Names]]:
    """Reads A and B, and replaces the inputs among the options by one, `known`.

    One graph is paired with itself, and each option then describes that graph alone.
    """
    read, names = graphs(sources, "AB"[: len(sources)], call)
    layers, between = call.options.pop("layers", []), call.options.pop("between", [])
    if len(sources) == 2:
        inputs = describing(sources, names, in_pairs(layers, "layers"), call)
        inputs += _of_pair(names[0], names[1], in_pairs(between, "between"), call)
    elif len(between):
        raise ValueError("between joins two graphs; give both")
    else:
        layers = [[x] for x in (layers if isinstance(layers, list | tuple) else [layers])]
        single = describing(sources, names, layers, call)
        inputs = [(name, [x for x in own for _ in "AB"], chosen) for name, own, chosen in single]
    natives, call.options["known"], notes = read.pair(inputs, call.options)
    call.tell(notes)
    for native, own in zip(natives, names, strict=False):
        own.add(native.names(len(own)))
    return natives, names


def describing(
    sources: Sequence[GraphLike], names: list[Names], layers: Sequence[Sequence[Any]], call: Call
) -> Inputs:
    """The inputs that have a part for each graph."""
    inputs = []
    for what in ("features", "types", "positions", "labels"):
        if (given := call.options.pop(what, None)) is not None:
            chosen = _chosen(what, call)
            inputs.append((what, _traits.origins(given, what, sources, names, chosen), chosen))
    further = [
        _graphs.origin(source, f"layer {number} of {own.label}", own, call.for_side(side))
        for number, layer in enumerate(layers, 2)
        for side, (source, own) in enumerate(zip(layer, names, strict=True))
    ]
    return [*inputs, ("layer", further, [])] if further else inputs


def _of_pair(a: Names, b: Names, between: Sequence[Sequence[Any]], call: Call) -> Inputs:
    """The inputs that name vertices of both graphs. A matching to score is read as a start."""
    inputs: Inputs = []
    for what in ("seeds", "allowed", "forbid", "init", "matching", "truth", "similarity"):
        if (given := call.options.pop(what, None)) is None:
            continue
        chosen = _chosen(what, call)
        if is_path(given):
            origin = Origin.file(os.fspath(given))
        elif what == "similarity":
            origin = _knowledge.similarity(given, a, b, chosen, call.options)
        else:
            origin = _knowledge.pairs(given, what, a, b, chosen)
        inputs.append(("init" if what == "matching" else what, [origin], chosen))
    ways = [("between: AB", a, b), ("between: BA", b, a)]
    arcs = [
        Origin.file(os.fspath(given))
        if is_path(given)
        else _knowledge.arcs(given, *ways[side], call.for_side(side))
        for both in between
        for side, given in enumerate(both)
    ]
    return [*inputs, ("between", arcs, [])] if arcs else inputs


def _chosen(what: str, call: Call) -> list[str]:
    chosen = call.options.get(_COLUMNS.get(what, ""), [])
    return list(chosen) if isinstance(chosen, list) else [str(chosen)]


def in_pairs(given: Any, what: str) -> list[Sequence[Any]]:
    """One pair, or any number of them, as a list of pairs."""
    listed = list(given) if isinstance(given, list | tuple) else [given]
    if all(map(_is_pair, listed)):
        return listed
    if len(listed) == 2 and not any(map(_is_pair, listed)):
        return [listed]
    raise ValueError(f"{what} takes a pair, with A's side first, or a list of such pairs")


def _is_pair(value: Any) -> bool:
    if not isinstance(value, list | tuple) or len(value) != 2:
        return False
    # A matrix of two rows is none.
    return not (isinstance(value[0], list | tuple) and all(map(np.isscalar, value[0])))
