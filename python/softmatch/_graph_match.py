"""A stand-in for `graspologic.match.graph_match`."""

import os
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._matrices import Entries
from ._reduction import Answer, Problem, draw_seed, generator, index_pairs


class MatchResult(NamedTuple):
    """What `graph_match` returns, under graspologic's names."""

    indices_A: NDArray[np.intp]
    """The matched vertices of A, rising."""
    indices_B: NDArray[np.intp]
    """The partner of each."""
    score: float
    """The objective."""
    misc: list[dict[str, Any]]
    """For each run: `score`, `n_iter`, `convex_solution` and `converged`."""


def graph_match(
    A: Any,
    B: Any,
    AB: Any = None,
    BA: Any = None,
    S: Any = None,
    partial_match: Any = None,
    init: Any = None,
    init_perturbation: float = 0.0,
    n_init: int = 1,
    shuffle_input: bool = True,
    maximize: bool = True,
    padding: Literal["naive", "adopted"] = "naive",
    n_jobs: int | None = None,
    max_iter: int | None = None,
    tol: float | None = None,
    verbose: int = 0,
    rng: int | np.random.Generator | None = None,
    transport: bool = False,
    transport_regularizer: float | None = None,
    transport_tol: float | None = None,
    transport_max_iter: int | None = None,
    fast: bool = True,
) -> MatchResult:
    """Maximise `trace(A.T @ P @ B @ P.T) + trace(S @ P.T)`, as graspologic's function does.

    `A` and `B` are real square matrices, dense or sparse, and may differ in size. `n_jobs` is the
    number of threads, by default all. `fast` changes no result, there or here.

    These raise `ValueError`: several layers, `AB`, `BA`, `max_iter`, `tol`, `verbose`, and
    `transport` with its options.
    """
    foreign = {
        "AB": AB,
        "BA": BA,
        "max_iter": max_iter,
        "tol": tol,
        "verbose": verbose or None,
        "transport": transport or None,
        "transport_regularizer": transport_regularizer,
        "transport_tol": transport_tol,
        "transport_max_iter": transport_max_iter,
    }
    if refused := [name for name, value in foreign.items() if value is not None]:
        raise ValueError(f"softmatch cannot honour {', '.join(refused)}")
    if padding not in ("naive", "adopted"):
        raise ValueError(f"padding must be 'naive' or 'adopted', not {padding!r}")
    if n_init < 1 or not 0 <= init_perturbation <= 1:
        raise ValueError("n_init must be at least 1, and init_perturbation from 0 to 1")

    a, b = _layer(A, "A"), _layer(B, "B")
    shape = a.shape[0], b.shape[0]
    linear = None if S is None else Entries.of(S, "S", {}).finite("S")
    if linear is not None and linear.shape != shape:
        raise ValueError(f"S must be {shape[0]} x {shape[1]}, for the vertices of A and B")
    if isinstance(partial_match, tuple):
        partial_match = np.column_stack(partial_match)
    fixed = index_pairs(partial_match, shape, "partial_match")
    offset = 0
    if padding == "adopted" and shape[0] != shape[1]:
        a, b = (_centred(a), b) if shape[0] < shape[1] else (a, _centred(b))
        # graspologic centres its empty AB and BA too, which adds this to every score.
        offset = min(shape) ** 2
    problem = Problem(a, b, linear, maximize, fixed)

    random = generator(rng, shuffle_input or init_perturbation > 0)
    options: dict[str, Any] = {"soft": True}
    if n_jobs is not None:
        options["threads"] = n_jobs if n_jobs >= 0 else max(1, (os.cpu_count() or 1) + 1 + n_jobs)
    answers = []
    for _ in range(n_init):
        start = problem.start_near(init, init_perturbation, random, "init")
        answers.append(problem.solve(start, options | {"seed": draw_seed(random)}))

    best = (max if maximize else min)(answers, key=lambda answer: answer.value)
    matched = np.flatnonzero(best.permutation[: shape[0]] < shape[1])
    misc = [_record(problem, answer, offset) for answer in answers]
    return MatchResult(matched, best.permutation[matched], best.value + offset, misc)


def _layer(matrix: Any, name: str) -> Entries:
    stacked = isinstance(matrix, list | np.ndarray) and len(matrix) > 0
    if stacked and not isinstance(matrix, np.matrix) and np.ndim(matrix[0]) == 2:
        if len(matrix) != 1:
            raise ValueError(f"softmatch cannot honour the {len(matrix)} layers of {name}")
        matrix = matrix[0]
    return Entries.of(matrix, name, {}).square(name).finite(name)


def _centred(matrix: Entries) -> Entries:
    """Adopted padding: an edge counts 1 and its absence -1, beside the padding's 0."""
    _native.check_size(matrix.shape[0], matrix.shape[0] ** 2, {})
    return Entries.of(2 * matrix.csr().toarray() - 1, "the centred matrix", {})


def _record(problem: Problem, answer: Answer, offset: int) -> dict[str, Any]:
    soft = np.empty((0, 0), np.float32)
    if answer.soft is not None:
        rows, columns = problem.open_vertices()
        rows, columns = rows[rows < problem.a.shape[0]], columns[columns < problem.b.shape[0]]
        soft = answer.soft[np.ix_(rows, columns)]
    score = answer.value + offset
    # The solver has no limit on its steps here, so a run that returns has stopped by itself.
    return {"score": score, "n_iter": answer.steps, "convex_solution": soft, "converged": True}
