"""What `join` returns. It is plain data, so it pickles."""

import html
import os
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._results import _table


@dataclass(frozen=True, kw_only=True, eq=False)
class Joined:
    """The vertices of many graphs in groups. Graphs and groups count from 1, as in the command."""

    vertices: tuple[Sequence[Hashable], ...] = field(repr=False)
    """For each graph, the names of its vertices, in the caller's order."""
    groups: tuple[NDArray[np.intp], ...] = field(repr=False)
    """For each graph, the group of each vertex."""
    confidence: tuple[NDArray[np.float64], ...] = field(repr=False)
    """For each graph, the chance that each vertex belongs with the rest of its group."""
    unrelated: tuple[int, ...]
    """The graphs that match most of the others no better than chance."""
    accuracy: float | None
    """The share of the true pairs of vertices that are in one group, if `truth` was given."""
    cut_short: bool
    """Whether `time_limit` ended the work."""
    adapter: str | None
    """The GPU that took part, or `None` for the CPU."""
    notes: tuple[str, ...] = field(repr=False)
    """The choices that were made for the caller."""
    warnings: tuple[str, ...]
    """The reasons to distrust the groups."""
    _stored: dict[str, Any] = field(repr=False)

    @cached_property
    def members(self) -> dict[int, tuple[Any, ...]]:
        """For each group, its vertex in each graph, or `None`."""
        members: dict[int, list[Any]] = {}
        for at, (names, groups) in enumerate(zip(self.vertices, self.groups, strict=True)):
            for name, group in zip(names, groups.tolist(), strict=True):
                members.setdefault(group, [None] * len(self.groups))[at] = name
        return {group: tuple(row) for group, row in members.items()}

    @cached_property
    def template(self) -> dict[tuple[int, int], float]:
        """For each edge between two groups, the share of the graphs that have it."""
        edges = zip(*(array.tolist() for array in self._stored["template"]), strict=True)
        return {(one + 1, other + 1): share for one, other, share in edges}

    def to_pandas(self) -> Any:
        """A data frame with the columns `graph`, `vertex`, `group` and `confidence`."""
        import pandas

        sizes = [len(names) for names in self.vertices]
        return pandas.DataFrame(
            {
                "graph": np.repeat(np.arange(1, len(sizes) + 1), sizes),
                "vertex": [name for names in self.vertices for name in names],
                "group": np.concatenate(self.groups),
                "confidence": np.concatenate(self.confidence),
            }
        )

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Write the command's report: one offline page (`.html`), or the figures (`.json`)."""
        if Path(path).suffix.lower() not in (".html", ".json"):
            raise ValueError(f"{os.fspath(path)}: the name must end in .html or .json")
        shown = {
            "names": [[str(name) for name in names] for names in self.vertices],
            "groups": [(groups - 1).tolist() for groups in self.groups],
            "confidence": [chances.tolist() for chances in self.confidence],
        }
        _native.save_join(os.fspath(path), self._stored["record"], self._stored | shown)

    def _repr_html_(self) -> str:
        """The summary, for a notebook."""
        parts = [f"<p><b>warning:</b> {html.escape(warning)}</p>" for warning in self.warnings]
        parts.append(_table("softmatch", _native.join_figures(self._stored["record"])))
        return f"<div>{''.join(parts)}</div>"
