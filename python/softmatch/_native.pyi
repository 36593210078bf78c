from collections.abc import Sequence
from typing import Any, TypeAlias, TypedDict, final, type_check_only

import numpy as np
from numpy.typing import NDArray

_Entries: TypeAlias = tuple[NDArray[np.uintp], NDArray[np.uintp], NDArray[np.float64]]
_Arrays: TypeAlias = tuple[NDArray[np.uint32], NDArray[np.uint32], NDArray[np.float64]]
_Notes: TypeAlias = list[str]
_Column: TypeAlias = NDArray[np.float64] | list[str | None]
_Pairs: TypeAlias = list[tuple[int, int]]
_Inputs: TypeAlias = list[tuple[str, list[Origin], list[str]]]
_Options: TypeAlias = dict[str, Any]
_Csr: TypeAlias = tuple[NDArray[np.float32], NDArray[np.intp], NDArray[np.intp]]

VERSION: str

@final
class Graph:
    def __new__(
        cls,
        vertices: int,
        edges: _Entries,
        directed: bool,
        names: list[str] | None,
        labels: list[str] | None = None,
    ) -> Graph: ...
    def names(self, skipped: int) -> list[str]: ...
    def labels(self) -> list[str | None]: ...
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
class Origin:
    @staticmethod
    def file(path: str) -> Origin: ...
    @staticmethod
    def content(name: str, bytes: bytes) -> Origin: ...
    @staticmethod
    def table(name: str, text: str, options: _Options | None) -> Origin: ...
    @staticmethod
    def matrix(
        name: str,
        shape: tuple[int, int],
        entries: _Entries,
        labels: Sequence[list[str]],
        captions: Sequence[str],
        precision: float,
    ) -> Origin: ...
    @staticmethod
    def edges(
        name: str, names: list[str], edges: _Entries, relations: list[str], directed: bool
    ) -> Origin: ...
    @staticmethod
    def columns(
        name: str,
        rows: int,
        names: list[str],
        columns: list[tuple[str, list[_Column]]],
        headed: bool,
    ) -> Origin: ...

@final
class Known:
    def shown(self) -> _Options: ...

@final
class Graphs:
    def __new__(cls, origins: list[Origin], options: _Options) -> Graphs: ...
    def notes(self) -> _Notes: ...
    def names(self, side: int, skipped: int) -> list[str]: ...
    def pair(self, inputs: _Inputs, options: _Options) -> tuple[list[Graph], Known, _Notes]: ...

@final
class Collection:
    def __new__(cls, directed: bool) -> Collection: ...
    def push(
        self, name: str, vertices: list[tuple[str, str]], edges: list[tuple[int, int, str]]
    ) -> None: ...
    def names(self) -> list[str]: ...
    def vertex_names(self, graph: int) -> list[str]: ...

@type_check_only
class Measured(TypedDict):
    graphs: list[NDArray[np.intp]]
    costs: list[NDArray[np.float64]]
    vertices: NDArray[np.uint16]
    ends: NDArray[np.intp]
    adapter: str | None
    notes: _Notes
    raised: BaseException | None

def read_collection(
    edges: Origin, vertices: Origin | None, options: _Options
) -> tuple[Collection, _Notes]: ...
def read_graph_pairs(
    origin: Origin, graphs: Collection, others: Collection
) -> tuple[_Pairs, _Notes]: ...
def distance(graphs: Collection, others: Collection | None, options: _Options) -> Measured: ...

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
    vertices: list[
        tuple[NDArray[np.float64], NDArray[np.uint32], NDArray[np.uint32], NDArray[np.bool_]]
    ]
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
    added: list[list[str]]
    notes: _Notes
    inputs: list[str]

def join(graphs: Graphs, inputs: _Inputs, options: _Options) -> Grouped: ...
def join_figures(record: str) -> list[tuple[str, str]]: ...
def save_join(path: str, record: str, result: _Options) -> None: ...
def check_size(vertices: int, edges: int, options: _Options) -> None: ...
def is_cost(heading: str) -> bool: ...
def names_vertices(heading: str) -> bool: ...
def align(a: Graph, b: Graph, options: _Options) -> Solved: ...
def classes(a: Graph, b: Graph | None, options: _Options) -> Classified: ...
def score(a: Graph, b: Graph, options: _Options) -> str: ...
def figures(record: str) -> list[tuple[str, str]]: ...
def save(
    path: str,
    kind: str,
    record: str,
    graphs: list[Graph],
    soft: NDArray[np.float32] | _Entries | None,
    result: _Options,
) -> None: ...
