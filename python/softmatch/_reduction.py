"""Quadratic assignment on any real matrices, as the matching of graphs with positive weights.

A permutation sends the diagonal to the diagonal and the rest to the rest. Adding a constant to
either part of a matrix therefore adds a constant to the objective, and negating one matrix turns
minimising into maximising.
"""

import json
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import linear_sum_assignment

from . import _native
from ._align import soft_matrix
from ._exhaustive import best_pairs
from ._matrices import Entries

Indices = NDArray[np.intp]
Term = tuple[Entries, Entries]
#: The most that the library takes as `similarity_weight`.
_HEAVIEST_SIMILARITY = 1e12
#: The most vertices for which a soft matrix is an array, as after the library's own solve.
_MOST_DENSE = 8192


@dataclass(frozen=True)
class Answer:
    #: Of `Problem.size` vertices: the smaller matrix counts as padded with zeros.
    permutation: Indices
    value: float
    steps: int
    soft: Any


@dataclass(frozen=True)
class Problem:
    """Optimise the sum of `a[i, k] * b[p(i), p(k)]` over the `layers`, plus that of
    `ab[i, p(k)] * ba[p(i), k]` over the pairs `between`, plus that of `linear[i, p(i)]`."""

    layers: list[Term]
    between: list[Term]
    linear: Entries | None
    maximize: bool
    #: Pairs that must be kept, one in each row.
    fixed: Indices

    @property
    def shape(self) -> tuple[int, int]:
        return self.layers[0][0].shape[0], self.layers[0][1].shape[0]

    @property
    def size(self) -> int:
        return max(self.shape)

    def open_vertices(self) -> tuple[Indices, Indices]:
        rows, columns = (np.setdiff1d(np.arange(self.size), side) for side in self.fixed.T)
        return rows, columns

    def value(self, permutation: Indices) -> float:
        square, inverse, total = (self.size, self.size), np.argsort(permutation), 0.0
        for terms, columns in ((self.layers, permutation), (self.between, inverse)):
            for left, right in terms:
                moved = left.moved(square, permutation, columns)
                total += moved.csr().multiply(_padded(right, self.size).csr()).sum()
        return float(total) + self.linear_value(permutation)

    def linear_value(self, permutation: Indices) -> float:
        if self.linear is None:
            return 0.0
        return float(self.linear.values[permutation[self.linear.rows] == self.linear.columns].sum())

    def solve(self, start: Indices | None, options: dict[str, Any]) -> Answer:
        """`start` holds pairs from which to search. `options` go to the native solver."""
        if min(self.shape) == len(self.fixed):
            permutation = self._completed(self.fixed)
            return Answer(permutation, self.value(permutation), 0, None)
        if (pairs := best_pairs(self, start, options["seed"])) is not None:
            permutation = self._completed(pairs)
            hard = sparse.csr_array((np.ones(len(pairs), np.float32), pairs.T), self.shape)
            soft = hard.toarray() if self.size <= _MOST_DENSE else hard
            return Answer(permutation, self.value(permutation), 0, soft)
        layers = self._positive()
        shape = layers[0][0].shape[0], layers[0][1].shape[0]
        directed = not all(side.is_symmetric() for pair in layers for side in pair)
        (a, b), *further = (
            [_native.Graph(side.shape[0], side.flat(), directed, None) for side in pair]
            for pair in layers
        )
        between = [
            _native.Between(*shape, (ab if self.maximize else _negated(ab)).flat(), ba.flat())
            for ab, ba in self.between
        ]
        options = options | {"objective": "overlap", "layers": further, "between": between}
        options["seeds"] = _listed(self.fixed)
        if start is not None:
            options["init"] = _listed(start[(start < shape).all(axis=1)])
        if self.linear is not None and len(self.linear.values):
            scores = self.linear if self.maximize else _negated(self.linear)
            options["similarity"] = _native.Similarity(*shape, scores.flat())
            # The weight is that of the largest score, in conserved edges of mean weight.
            means = [_mean(side) for side in zip(*layers, strict=True)]
            edge = means[0] * means[1] * (1 if directed else 2)
            weight = float(np.abs(scores.values).max()) / edge
            options["similarity_weight"] = min(weight, _HEAVIEST_SIMILARITY)

        found = _native.align(a, b, options)
        permutation = self._completed(np.array(found["pairs"], np.intp).reshape(-1, 2))
        soft, steps = (
            soft_matrix(found["soft"], shape),
            json.loads(found["record"])["totals"]["steps"],
        )
        return Answer(permutation, self.value(permutation), steps, soft)

    def _positive(self) -> list[Term]:
        """Layers without negative entries, whose best matching is this problem's."""
        is_positive = all((side.values > 0).all() for pair in self.layers for side in pair)
        if self.shape[0] != self.shape[1] and self.maximize and is_positive:
            return self.layers
        return [self._positive_layer(*layer) for layer in self.layers]

    def _positive_layer(self, a: Entries, b: Entries) -> Term:
        a, b = _padded(a, self.size), _padded(b, self.size)
        if self.maximize:
            choices = [(a, b), (_negated(a), _negated(b))]
        else:
            choices = [(a, _negated(b)), (_negated(a), b)]
        a, b = min(choices, key=lambda choice: sum(map(_links_after_shift, choice)))
        return _shifted(a), _shifted(b)

    def _completed(self, pairs: Indices) -> Indices:
        """A permutation with these pairs, and the other vertices paired in order."""
        permutation = np.full(self.size, -1, np.intp)
        permutation[pairs[:, 0]] = pairs[:, 1]
        permutation[permutation < 0] = np.setdiff1d(np.arange(self.size), pairs[:, 1])
        return permutation

    def start_near(
        self, matrix: Any, noise: float, rng: np.random.Generator, what: str
    ) -> Indices | None:
        """The matching nearest to a doubly stochastic `matrix` on the open vertices.

        `None` stands for the flat matrix, in and out. `noise` is the share of a random matrix.
        """
        rows, columns = self.open_vertices()
        if matrix is not None:
            matrix = np.atleast_2d(matrix.toarray() if sparse.issparse(matrix) else matrix)
            unpadded = int((rows < self.shape[0]).sum()), int((columns < self.shape[1]).sum())
            if matrix.shape not in (unpadded, (len(rows), len(rows))):
                raise ValueError(f"{what} must be {len(rows)} x {len(rows)}, for the open vertices")
            # The soft matrix of graphs of two sizes lacks the padding, which takes what is left.
            sums = [matrix.sum(axis=0), matrix.sum(axis=1)] if len(rows) == min(matrix.shape) else 1
            if not (matrix >= 0).all() or not np.allclose(sums, 1, atol=1e-3):
                raise ValueError(f"{what} must be doubly stochastic")
            matrix = np.pad(matrix.astype(float), [(0, len(rows) - size) for size in matrix.shape])
        if matrix is None or matrix.size == 0 or np.ptp(matrix) == 0:
            return np.column_stack([rows, rng.permutation(columns)]) if noise else None
        random = rng.uniform(0, 2 / len(rows), matrix.shape)
        _, nearest = linear_sum_assignment((1 - noise) * matrix + noise * random, maximize=True)
        return np.column_stack([rows, columns[nearest]])


def index_pairs(given: Any, shape: tuple[int, int], what: str) -> Indices:
    """Checked pairs of positions, one in each row."""
    if given is None or np.size(given) == 0:
        return np.empty((0, 2), np.intp)
    pairs = np.atleast_2d(given)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise ValueError(f"{what} must have two columns")
    if (
        pairs.dtype.kind not in "iuf"
        or not ((pairs >= 0) & (pairs < shape) & (pairs % 1 == 0)).all()
    ):
        raise ValueError(f"{what} must hold whole numbers from 0 to below the number of vertices")
    if any(len(np.unique(side)) < len(side) for side in pairs.T):
        raise ValueError(f"the entries of each column of {what} must be unique")
    return pairs.astype(np.intp)


def generator(rng: Any, shuffled: bool) -> np.random.Generator:
    """Without `rng`, a call that asks for randomness takes it from NumPy's global state."""
    if rng is None:
        rng = np.random if shuffled else 0
    if rng is np.random or isinstance(rng, np.random.RandomState):
        rng = rng.randint(2**31)
    return np.random.default_rng(rng)


def draw_seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**63))


def _listed(pairs: Indices) -> list[tuple[int, int]]:
    return [(i, j) for i, j in pairs.tolist()]


def _padded(matrix: Entries, size: int) -> Entries:
    return replace(matrix, shape=(size, size))


def _negated(matrix: Entries) -> Entries:
    return replace(matrix, values=-matrix.values)


def _mean(layers: tuple[Entries, ...]) -> float:
    """The solver's unit of weight for one graph: the mean of its first layer that has any."""
    return next((float(layer.values.mean()) for layer in layers if len(layer.values)), 1.0)


def _least_link(matrix: Entries) -> float:
    """The least entry off the diagonal, be it an absent zero."""
    size, links = matrix.shape[0], matrix.values[matrix.rows != matrix.columns]
    return float(links.min() if 0 < len(links) == size * (size - 1) else links.min(initial=0))


def _links_after_shift(matrix: Entries) -> int:
    size, links = matrix.shape[0], matrix.values[matrix.rows != matrix.columns]
    least = _least_link(matrix)
    return size * (size - 1) - int((links == least).sum()) if least else len(links)


def _shifted(matrix: Entries) -> Entries:
    """`matrix` less the least of its diagonal there, and the least of the rest elsewhere."""
    size = matrix.shape[0]
    _native.check_size(size, _links_after_shift(matrix), {})
    shifted = matrix.csr()
    loops = shifted.diagonal()
    if least := _least_link(matrix):
        shifted = shifted.toarray() - least
        np.fill_diagonal(shifted, loops - loops.min())
    else:
        shifted = shifted - loops.min() * sparse.identity(size)
    return Entries.of(shifted, "a matrix less its least entry", {})
