from typing import Any, TypeAlias, TypedDict, final, type_check_only

import numpy as np
from numpy.typing import NDArray

_Entries: TypeAlias = tuple[NDArray[np.uintp], NDArray[np.uintp], NDArray[np.float64]]
_Arrays: TypeAlias = tuple[NDArray[np.uint32], NDArray[np.uint32], NDArray[np.float64]]
_Input: TypeAlias = str | tuple[str, str | bytes]
_Listed: TypeAlias = tuple[Graph, bool]
_Types: TypeAlias = list[str | None]
_Notes: TypeAlias = list[str]
_Column: TypeAlias = NDArray[np.float64] | list[str | None]
_Pairs: TypeAlias = list[tuple[int, int]]
_Groups: TypeAlias = list[list[int | None]]
_Options: TypeAlias = dict[str, Any]
_Csr: TypeAlias = tuple[NDArray[np.float32], NDArray[np.intp], NDArray[np.intp]]

VERSION: str
INPUTS: list[tuple[str, int, str | None]]

@final
class Graph:
    def __new__(
        cls, vertices: int, edges: _Entries, directed: bool, names: list[str] | None
    ) -> Graph: ...
    def with_relations(self, triples: list[tuple[int, str, int]]) -> Graph: ...
    def triples(self) -> list[tuple[int, str, int]]: ...
    def names(self) -> list[str]: ...
    def is_directed(self) -> bool: ...
    def edges(self) -> _Arrays: ...

@final
class Similarity:
    def __new__(cls, rows: int, columns: int, scores: _Entries) -> Similarity: ...

@final
class Between:
    def __new__(cls, rows: int, columns: int, ab: _Entries, ba: _Entries) -> Between: ...
    def arcs(self) -> list[_Arrays]: ...

@final
class Features: ...

@final
class Opening:
    def __new__(cls, backend: str, adapter: str | None, files: list[Any]) -> Opening: ...
    def __enter__(self) -> None: ...
    def __exit__(self, *raised: object) -> None: ...

@type_check_only
class Solved(TypedDict):
    pairs: _Pairs
    confidence: list[float]
    candidates: _Arrays
    deciders: list[int]
    vertices: list[tuple[NDArray[np.float64], NDArray[np.uint32], NDArray[np.uint32]]]
    soft: NDArray[np.float32] | _Csr | None
    record: str

@type_check_only
class Classified(TypedDict):
    graphs: list[list[tuple[int, bool]]]
    cut_short: bool
    warnings: list[str]

def spell_as_keywords() -> None: ...
def command(arguments: list[str]) -> int: ...

@type_check_only
class Grouped(TypedDict):
    groups: list[NDArray[np.uintp]]
    confidence: list[NDArray[np.float64]]
    template: _Arrays
    positions: list[tuple[int, NDArray[np.float64]]]
    record: str

def read_groups(
    path: str, graphs: list[Graph], files: list[str], options: _Options
) -> tuple[_Groups, _Notes]: ...
def join(
    described: list[tuple[Graph, _Options]],
    seeds: _Groups,
    truth: _Groups | None,
    options: _Options,
) -> Grouped: ...
def join_figures(record: str) -> list[tuple[str, str]]: ...
def save_join(path: str, record: str, result: _Options) -> None: ...
def check_size(vertices: int, edges: int, options: _Options) -> None: ...
def read_graph(input: _Input, options: _Options) -> tuple[_Listed, _Notes]: ...
def read_pair(a: str, b: str, options: _Options) -> tuple[list[_Listed], _Notes]: ...
def read_layers(
    layers: list[list[str]], between: list[list[str]], a: Graph, b: Graph, options: _Options
) -> tuple[tuple[list[Graph], list[list[Graph]], list[Between]], _Notes]: ...
def read_inputs(
    files: list[tuple[str, list[str], list[str]]],
    a: Graph,
    b: Graph,
    seeds: _Pairs,
    options: _Options,
) -> tuple[dict[str, Any], _Notes]: ...
def read_similarity(
    input: _Input, a: Graph, b: Graph, options: _Options
) -> tuple[Similarity, _Notes]: ...
def read_types(
    path: str, chosen: str | None, graph: Graph, options: _Options
) -> tuple[list[str | None], _Notes]: ...
def orientation(rows: str, columns: str) -> tuple[bool, str] | None: ...
def is_cost(heading: str) -> bool: ...
def row_names(path: str, graph: Graph, options: _Options) -> list[str]: ...
def edgeless(a: Graph, b: Graph, rows: list[list[str]]) -> list[list[str]]: ...
def features(
    sizes: list[int], columns: list[tuple[str, _Column, _Column]]
) -> tuple[list[Features], _Notes]: ...
def same_case(a: _Types, b: _Types) -> tuple[tuple[_Types, _Types], _Notes]: ...
def with_kinds(
    a: Graph, b: Graph, types: tuple[_Types, _Types] | None
) -> tuple[_Types, _Types]: ...
def align(a: Graph, b: Graph, options: _Options) -> Solved: ...
def classes(a: Graph, b: Graph | None, options: _Options) -> Classified: ...
def score(a: Graph, b: Graph, pairs: _Pairs, options: _Options) -> str: ...
def figures(record: str) -> list[tuple[str, str]]: ...
def save(
    path: str,
    kind: str,
    record: str,
    graphs: list[Graph],
    soft: NDArray[np.float32] | _Entries | None,
    result: _Options,
) -> None: ...
