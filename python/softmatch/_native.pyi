from typing import Any, TypeAlias, TypedDict, final, type_check_only

import numpy as np
from numpy.typing import NDArray

_Entries: TypeAlias = tuple[NDArray[np.uintp], NDArray[np.uintp], NDArray[np.float64]]
_Pairs: TypeAlias = list[tuple[int, int]]
_Options: TypeAlias = dict[str, Any]
_Csr: TypeAlias = tuple[NDArray[np.float32], NDArray[np.intp], NDArray[np.intp]]

VERSION: str

@final
class Graph:
    def __new__(
        cls, vertices: int, edges: _Entries, directed: bool, names: list[str] | None
    ) -> Graph: ...
    def names(self) -> list[str]: ...
    def is_directed(self) -> bool: ...

@final
class Similarity:
    def __new__(cls, rows: int, columns: int, scores: _Entries) -> Similarity: ...
    @staticmethod
    def read(path: str, a: Graph, b: Graph, options: _Options) -> tuple[Similarity, list[str]]: ...

@type_check_only
class Solved(TypedDict):
    pairs: _Pairs
    confidence: list[float]
    metrics: dict[str, Any]
    soft: NDArray[np.float32] | _Csr | None
    cut_short: bool
    steps: int
    adapter: str | None
    threads: int
    mode: str
    notes: list[str]
    warnings: list[str]

@type_check_only
class Classified(TypedDict):
    graphs: list[list[tuple[int, bool]]]
    cut_short: bool
    warnings: list[str]

def check_size(vertices: int, edges: int, options: _Options) -> None: ...
def read_graphs(a: str, b: str | None, options: _Options) -> list[tuple[Graph, list[str]]]: ...
def read_pairs(path: str, a: Graph, b: Graph) -> tuple[_Pairs, list[str]]: ...
def align(a: Graph, b: Graph, similarity: Similarity | None, options: _Options) -> Solved: ...
def classes(a: Graph, b: Graph | None, options: _Options) -> Classified: ...
def score(a: Graph, b: Graph, pairs: _Pairs) -> dict[str, Any]: ...
