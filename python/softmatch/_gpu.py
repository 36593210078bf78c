"""Opens the GPU while the graphs are read."""

from collections.abc import Iterable, Mapping
from typing import Any

from . import _native
from ._options import is_path


def opening(sources: Iterable[object], options: Mapping[str, Any]) -> _native.Opening:
    """A context within which the GPU that a job on `sources` will need opens in the background."""
    adapter = options.get("adapter")
    files = [source for source in sources if is_path(source)]
    return _native.Opening(str(options.get("backend")), adapter and str(adapter), files)
