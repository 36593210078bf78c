"""The keywords of `align`, `classes` and `score`. docs/python.md says what each does."""

import os
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypedDict

#: A path, a matrix, or a networkx or igraph graph. Those libraries are optional, hence `Any`.
GraphLike: TypeAlias = Any
#: Pairs of vertex names, or the path of a file of them.
PairsLike: TypeAlias = str | os.PathLike[str] | Mapping[Any, Any] | Iterable[Iterable[Hashable]]


class ReadOptions(TypedDict, total=False):
    directed: bool | None
    weighted: bool | None
    weight: str
    repeats: Literal["max", "sum"]
    format: str | None
    header: bool | None
    columns: Sequence[str | int] | None
    max_memory: float | str | None


class SolveOptions(ReadOptions, total=False):
    iters: int | None
    refine_iters: int | None
    step: float | None
    batch: int | None
    edge_weights: Literal["auto", "jaccard", "rdd", "none"]
    seed: int
    backend: Literal["auto", "gpu", "cpu"]
    adapter: str | None
    threads: int | None
    time_limit: float | None


class AlignOptions(SolveOptions, total=False):
    seeds: PairsLike | None
    init: PairsLike | None
    truth: PairsLike | None
    similarity: Any
    similarity_weight: float
    relax: Literal["auto", "nwda", "s-nwda", "fw-c", "spectral", "none"]
    refine: Literal["auto", "anneal", "fw", "none"]
    mode: Literal["auto", "dense", "sparse"]
    restarts: int
    min_confidence: float
    soft: bool


def checked(given: Mapping[str, Any], known: Iterable[str]) -> dict[str, Any]:
    """The options that are set, in the forms that the native module takes."""
    if unknown := sorted(set(given) - set(known)):
        raise TypeError(f"unknown option {unknown[0]!r}; there are {', '.join(sorted(known))}")
    options = {name: value for name, value in given.items() if value is not None}
    if "weight" in given and given["weight"] is None:
        options.setdefault("weighted", False)  # As networkx reads `weight=None`.
    if isinstance(options.get("max_memory"), str | float):
        options["max_memory"] = _bytes(str(options["max_memory"]))
    if (columns := options.get("columns")) is not None:
        listed = columns.split(",") if isinstance(columns, str) else columns
        options["columns"] = [str(column) for column in listed]
    return options


def _bytes(size: str) -> int:
    parts = re.fullmatch(r"(\d+(?:\.\d*)?) *([kmgt]?)(?:i?b)?", size.strip().lower())
    if parts is None:
        raise ValueError(f"max_memory={size!r}: give bytes, or a size such as '500M' or '8G'")
    return int(float(parts[1]) * 1024 ** ["", "k", "m", "g", "t"].index(parts[2]))
