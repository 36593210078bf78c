"""Input files, which the library reads as it does for the command."""

from collections.abc import Sequence
from typing import Any

from . import _native
from ._graphs import Graph, file_for
from ._options import Call

#: The option that chooses the columns of each input.
_COLUMNS = {name: columns for name, _, columns in _native.INPUTS if columns}


def read_files(
    name: str,
    paths: Sequence[Any],
    graphs: Sequence[Graph],
    call: Call,
    columns: list[str] | None = None,
) -> Any:
    """The native value of the option `name`. The `columns` replace those that the call chose."""
    if columns is None:
        columns = call.options.get(_COLUMNS[name], []) if name in _COLUMNS else []
    files = [(name, [file_for(path, name, *graphs) for path in paths], columns)]
    seeds = call.options.get("seeds", []) if name == "forbid" else []
    a, b = (graph.native for graph in graphs)
    return call.noted(_native.read_inputs(files, a, b, seeds, call.options))[name]
