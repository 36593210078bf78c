"""The keywords of `align`, `classes` and `score`. docs/python.md says what each does."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, TypedDict

#: A path, a matrix, a frame, or a networkx or igraph graph. Those are optional, hence `Any`.
GraphLike: TypeAlias = Any
#: Pairs of vertex names, or the path of a file of them.
PairsLike: TypeAlias = str | os.PathLike[str] | Mapping[Any, Any] | Iterable[Iterable[Hashable]]
#: What is known of the frames of the positions.
FrameName: TypeAlias = Literal["auto", "same", "rigid", "unmirrored"]


class ReadOptions(TypedDict, total=False):
    directed: bool | None
    weighted: bool | None
    weight: str
    repeats: Literal["max", "sum"]
    format: str | None
    header: bool | None
    columns: Sequence[str | int] | None
    columns_a: Sequence[str | int] | None
    columns_b: Sequence[str | int] | None
    relation_column: str | int | None
    no_relations: bool
    transpose: bool
    sheet: str | None
    bipartite: bool
    points: bool
    max_memory: float | str | None


class GraphOptions(ReadOptions, total=False):
    features: Any
    feature_columns: Sequence[str | int] | None
    types: Any
    type_column: str | None
    layers: Sequence[Any] | None
    layer: Sequence[Any] | None
    between: Sequence[Any] | None


class SolveOptions(GraphOptions, total=False):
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
    seed_columns: Sequence[str | int] | None
    init: PairsLike | None
    truth: PairsLike | None
    similarity: Any
    similarity_columns: Sequence[str | int] | None
    similarity_weight: float | None
    allowed: Any
    forbid: Any
    positions: Any
    frame: FrameName
    labels: Any
    ignore_names: bool
    objective: Literal["auto", "likelihood", "overlap", "min", "s3"]
    top: int
    candidates: str | os.PathLike[str] | None
    vertices: str | os.PathLike[str] | None
    merged: str | os.PathLike[str] | None
    relax: Literal["auto", "nwda", "s-nwda", "fw-c", "spectral", "none"]
    refine: Literal["auto", "anneal", "propagate", "fw", "none"]
    mode: Literal["auto", "dense", "sparse"]
    restarts: int
    min_confidence: float
    soft: bool


@dataclass(frozen=True)
class Call:
    """The options of one call, and what it has to tell the caller."""

    options: dict[str, Any]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def tell(self, said: Iterable[str]) -> None:
        """Keeps the notes of the readers, each once. Some say that they are warnings."""
        for note in said:
            kept = self.warnings if ": warning: " in note else self.notes
            if (text := note.replace(": warning: ", ": ", 1)) not in kept:
                kept.append(text)

    def for_side(self, side: int) -> dict[str, Any]:
        """The options, with the columns of A (side 0) or of B (side 1) as `columns`."""
        if side == 0 or "columns_b" not in self.options:
            return self.options
        return self.options | {"columns": self.options["columns_b"]}


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def checked(given: Mapping[str, Any], known: Iterable[str]) -> dict[str, Any]:
    """The options that are set, in the forms that the native module takes."""
    if unknown := sorted(set(given) - set(known)):
        raise TypeError(f"unknown option {unknown[0]!r}; there are {', '.join(sorted(known))}")
    options = {name: value for name, value in given.items() if value is not None}
    if "weight" in given and given["weight"] is None:
        options.setdefault("weighted", False)  # As networkx reads `weight=None`.
    for name in [name for name in options if "columns" in name]:
        listed = options[name].split(",") if isinstance(options[name], str) else options[name]
        options[name] = [str(column) for column in listed]
    if "relation_column" in options:
        options["relation_column"] = str(options["relation_column"])
    for alias, name in (("layer", "layers"), ("columns_a", "columns")):
        if alias in options:
            if name in options:
                raise TypeError(f"give {alias} or {name}, not both")
            options[name] = options.pop(alias)
    if given.get("columns_a") is not None:
        options.setdefault("columns_b", [])
    return options
