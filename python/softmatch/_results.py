"""What the functions return. All of it is plain data, so it pickles."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray


class AlignmentWarning(UserWarning):
    """A reason to distrust a result."""


@dataclass(frozen=True, kw_only=True)
class Metrics:
    """How well a matching conserves edges. Counts and shares ignore weights and self-loops."""

    matched: int
    """The number of pairs."""
    conserved_edges: int
    """The edges of A that land on edges of B."""
    edge_correctness: float
    """Those as a share of A's edges."""
    induced_conserved_structure: float
    """Those as a share of B's edges between matched vertices."""
    s3: float
    """Those as a share of the union of both."""
    lccs_vertices: int
    """The vertices of the largest connected piece that conserved edges form."""
    lccs_edges: int
    """The edges of that piece."""
    overlap: float
    """The sum of `A[i, k] * B[p(i), p(k)]` over all `i` and `k`."""
    disagreement: float
    """The squared Frobenius distance of the adjacency matrices after matching."""
    accuracy: float | None
    """The share of the pairs of `truth` that the matching holds, if that was given."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Alignment:
    """A matching of the vertices of A to those of B."""

    indices_a: NDArray[np.intp] = field(repr=False)
    """The matched vertices of A, as rising positions in `vertices_a`."""
    indices_b: NDArray[np.intp] = field(repr=False)
    """The partner of each, as a position in `vertices_b`."""
    confidence: NDArray[np.float64] = field(repr=False)
    """The estimated chance that each pair is right."""
    vertices_a: Sequence[Hashable] = field(repr=False)
    """The names of A's vertices, in the caller's order."""
    vertices_b: Sequence[Hashable] = field(repr=False)
    """The same for B."""
    soft: Any = field(repr=False)
    """The last soft matrix, `vertices_a` by `vertices_b`: an array, a `csr_array` or `None`."""
    metrics: Metrics
    """How well the matching conserves the edges."""
    cut_short: bool
    """Whether `time_limit` ended the solve."""
    adapter: str | None
    """The GPU that ran the solve, or `None` for the CPU."""
    threads: int
    """The CPU threads that it had."""
    mode: str
    """`"dense"` or `"sparse"`."""
    notes: tuple[str, ...] = field(repr=False)
    """The choices that were made for the caller."""
    warnings: tuple[str, ...]
    """The reasons to distrust the matching."""

    @cached_property
    def matching(self) -> dict[Any, Any]:
        """The name of the partner of each matched vertex of A, in the order of `indices_a`."""
        pairs = zip(self.indices_a.tolist(), self.indices_b.tolist(), strict=True)
        return {self.vertices_a[i]: self.vertices_b[j] for i, j in pairs}


@dataclass(frozen=True, kw_only=True)
class Classes:
    """The vertices that the structure of a graph cannot tell apart."""

    a: dict[Any, int]
    """The class of each vertex of A. Verified automorphisms exchange the vertices of a class."""
    b: dict[Any, int]
    """The same for B, or empty. Classes that the best matching pairs share an id."""
    confirmed_a: dict[Any, bool] = field(repr=False)
    """For each vertex of A, whether its class is known to be a whole orbit."""
    confirmed_b: dict[Any, bool] = field(repr=False)
    """The same for B."""
    cut_short: bool
    """Whether `time_limit` ended the search."""
