"""The options that may name files, as the library's table of inputs lists them."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from . import _knowledge, _layers, _native
from ._files import read_files
from ._graphs import Graph
from ._options import Call, GraphLike, is_path

#: What reads each option that takes one file, if it is given in memory.
_IN_MEMORY = {
    "seeds": _knowledge.seeds,
    "allowed": _knowledge.allowed,
    "forbid": _knowledge.forbid,
    "init": _knowledge.start,
    "similarity": _knowledge.similarity,
    "truth": _knowledge.true_pairs,
}


def read_knowledge(a: Graph, b: Graph, call: Call) -> None:
    """Turns each option that takes one file into its native form, be it a path or not."""
    options = call.options
    for name in [name for name, depth, _ in _native.INPUTS if depth == 0 and name in options]:
        if is_path(options[name]):
            options[name] = read_files(name, [options[name]], [a, b], call)
        else:
            options[name] = _IN_MEMORY[name](options[name], a, b, call)


def sources(graphs: Sequence[GraphLike], options: Mapping[str, Any]) -> tuple[Any, list[str]]:
    """Where each input came from, for the record, and the files among them."""
    files = []

    def named(value: Any, depth: int) -> Any:
        if is_path(value):
            files.append(os.path.abspath(value))
            return os.fspath(value)
        if depth and isinstance(value, list | tuple):
            inner = [named(item, depth - 1) for item in value]
            return inner if any(inner) else None
        return None

    found = {letter: named(graph, 0) for letter, graph in zip("ab", graphs, strict=True)}
    for name, depth, _ in _native.INPUTS:
        if (value := options.get("layers" if name == "layer" else name)) is not None:
            value = _layers.in_pairs(value, name) if depth == 2 else value
            found[name] = named(value, depth) or "in memory"
    return found, files
