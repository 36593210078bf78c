"""The optimum of a tiny quadratic assignment, by trying every matching in exact arithmetic.

Floating point will not do. Beside an entry of 1e30, which is how people forbid a pair, it loses the
differences between all the others.
"""

import itertools
import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._matrices import Entries

if TYPE_CHECKING:
    from ._reduction import Indices, Problem

#: The most matchings to try: all those of seven vertices.
_MOST_MATCHINGS = math.factorial(7)
#: The most open vertices on either side. Two open vertices have that many matchings among these.
_MOST_OPEN = 71

#: Python's integers, which never round or overflow.
Exact = NDArray[Any]


def best_pairs(problem: "Problem", start: "Indices | None", seed: int) -> "Indices | None":
    """The pairs of a best matching, the fixed ones included, unless there are too many matchings.

    Among equals it takes one that keeps most pairs of `start`, and the `seed` chooses among those.
    """
    fixed = problem.fixed
    few, many = sorted(size - len(fixed) for size in problem.shape)
    if many > _MOST_OPEN or math.perm(many, few) > _MOST_MATCHINGS:
        return None
    rows, columns = (np.setdiff1d(np.arange(problem.shape[s]), fixed[:, s]) for s in (0, 1))
    # For each matching, the places in `rows` and in `columns` of its open pairs.
    chosen = np.array(list(itertools.permutations(range(many), few)), np.intp)
    in_order = np.broadcast_to(np.arange(few), chosen.shape)
    i, j = (in_order, chosen) if len(rows) == few else (chosen, in_order)

    matrices = [*itertools.chain(*problem.layers, *problem.between), problem.linear]
    unit = _unit(np.concatenate([matrix.values for matrix in matrices if matrix is not None]))
    linear, totals = np.zeros((len(rows), len(columns)), object), np.zeros(len(chosen), object)
    if problem.linear is not None:
        linear += _exact(_block(problem.linear, rows, columns), unit) * unit
    # Side 0 is A's, and side 1 is B's.
    open_, settled, places = (rows, columns), fixed.T, (i, j)
    for terms, head in ((problem.layers, 0), (problem.between, 1)):
        # An arc of `left` runs from side 0 to side `head`, and one of `right` from 1 to the other.
        for left, right in terms:
            outward = _block(left, rows, settled[head]), _block(right, columns, settled[1 - head])
            linear += _products(*outward, unit)
            inward = (
                _block(left, settled[0], open_[head]).T,
                _block(right, settled[1], open_[1 - head]).T,
            )
            linear += _products(*(inward[::-1] if head else inward), unit)
            here = _exact(_block(left, rows, open_[head]), unit)
            there = _exact(_block(right, columns, open_[1 - head]), unit)
            for s, t in itertools.product(range(few), repeat=2):
                totals += here[i[:, s], places[head][:, t]] * there[j[:, s], places[1 - head][:, t]]
    totals += linear[i, j].sum(axis=1)

    best = np.flatnonzero(totals == (totals.max() if problem.maximize else totals.min()))
    if start is not None:
        wanted = np.full(problem.size, -1)
        wanted[start[:, 0]] = start[:, 1]
        agreement = (wanted[rows[i[best]]] == columns[j[best]]).sum(axis=1)
        best = best[agreement == agreement.max()]
    at = np.random.default_rng(seed).choice(best)
    return np.vstack([fixed, np.column_stack([rows[i[at]], columns[j[at]]])])


def _unit(values: NDArray[np.float64]) -> int:
    """A power of two that makes each of `values` a whole number."""
    return 1 << max(0, 53 - int(np.frexp(values)[1].min(initial=0)))


def _block(matrix: Entries, rows: "Indices", columns: "Indices") -> NDArray[np.float64]:
    return np.asarray(matrix.csr()[rows][:, columns].toarray(), float)


def _exact(block: NDArray[np.float64], unit: int) -> Exact:
    ratios = map(float.as_integer_ratio, block.ravel().tolist())
    whole = (numerator * (unit // denominator) for numerator, denominator in ratios)
    return np.fromiter(whole, object, block.size).reshape(block.shape)


def _products(left: NDArray[np.float64], right: NDArray[np.float64], unit: int) -> Exact:
    """`left @ right.T`, without the many columns in which either is zero."""
    used = left.any(axis=0) & right.any(axis=0)
    products: Exact = _exact(left[:, used], unit) @ _exact(right[:, used], unit).T
    return products
