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

    `A` and `B` are real square matrices, dense or sparse, and may differ in size. Lists or stacks
    of them are layers, whose terms are added. `AB` and `BA` have as many layers, and each adds
    `trace(AB.T @ P @ BA @ P)`. `n_jobs` is the number of threads, by default all.

    `max_iter`, `tol`, `verbose`, `fast`, and `transport` with its options steer graspologic's
    solver, and have no effect on ours.
    """
    if padding not in ("naive", "adopted"):
        raise ValueError(f"padding must be 'naive' or 'adopted', not {padding!r}")
    if n_init < 1 or not 0 <= init_perturbation <= 1:
        raise ValueError("n_init must be at least 1, and init_perturbation from 0 to 1")

    of_a = _layers(A, "A")
    of_b = _layers(B, "B", len(of_a))
    shape = of_a[0].square("A").shape[0], of_b[0].square("B").shape[0]
    of_ab, of_ba = _layers(AB, "AB", len(of_a), shape), _layers(BA, "BA", len(of_a), shape[::-1])
    linear = None if S is None else Entries.of(S, "S", {}).finite("S")
    if linear is not None and linear.shape != shape:
        raise ValueError(f"S must be {shape[0]} x {shape[1]}, for the vertices of A and B")
    if isinstance(partial_match, tuple):
        partial_match = np.column_stack(partial_match)
    fixed = index_pairs(partial_match, shape, "partial_match")
    offset = 0
    if padding == "adopted" and shape[0] != shape[1]:
        smaller = of_a if shape[0] < shape[1] else of_b
        smaller[:] = map(_centred, smaller)
        if AB is None and BA is None:
            # graspologic centres its empty AB and BA too, which adds this to every score.
            offset = len(of_a) * min(shape) ** 2
        else:
            of_ab, of_ba = list(map(_centred, of_ab)), list(map(_centred, of_ba))
    between = [(ab, ba) for ab, ba in zip(of_ab, of_ba, strict=True) if ab.rows.size * ba.rows.size]
    problem = Problem(list(zip(of_a, of_b, strict=True)), between, linear, maximize, fixed)

    random = generator(rng, shuffle_input or init_perturbation > 0)
    options: dict[str, Any] = {"soft": True}
    if n_jobs is not None:
        options["threads"] = n_jobs if n_jobs >= 0 else max(1, (os.cpu_count() or 1) + 1 + n_jobs)
    answers = []
    for _ in range(n_init):
        start = problem.start_near(init, init_perturbation, random, "init")
        answers.append(problem.solve(start, options | {"seed": draw_seed(random)}))

    # graspologic's solver weighs `S` once, but its score adds it once for each layer.
    scores = [
        answer.value + offset + (len(of_a) - 1) * problem.linear_value(answer.permutation)
        for answer in answers
    ]
    best = int((np.argmax if maximize else np.argmin)(scores))
    permutation = answers[best].permutation
    matched = np.flatnonzero(permutation[: shape[0]] < shape[1])
    misc = [_record(problem, *run) for run in zip(answers, scores, strict=True)]
    return MatchResult(matched, permutation[matched], scores[best], misc)


def _layers(
    given: Any, name: str, count: int | None = None, shape: tuple[int, int] | None = None
) -> list[Entries]:
    """`count` matrices of one `shape`. Where that is known, `None` stands for zeros."""
    if given is None and count and shape:
        return [Entries.listed(shape, [], name)] * count
    stacked = isinstance(given, list | tuple | np.ndarray) and not isinstance(given, np.matrix)
    stacked = stacked and len(given) > 0 and np.ndim(given[0]) == 2
    layers = [Entries.of(layer, name, {}).finite(name) for layer in (given if stacked else [given])]
    if count not in (None, len(layers)):
        raise ValueError(f"{name} must have as many layers as A: {count}, not {len(layers)}")
    shape = shape or layers[0].shape
    if any(layer.shape != shape for layer in layers):
        raise ValueError(f"each layer of {name} must be {shape[0]} x {shape[1]}")
    return layers


def _centred(matrix: Entries) -> Entries:
    """Adopted padding: an edge counts 1 and its absence -1, beside the padding's 0."""
    _native.check_size(max(matrix.shape), matrix.shape[0] * matrix.shape[1], {})
    return Entries.of(2 * matrix.csr().toarray() - 1, "the centred matrix", {})


def _record(problem: Problem, answer: Answer, score: float) -> dict[str, Any]:
    soft = np.empty((0, 0), np.float32)
    if answer.soft is not None:
        rows, columns = problem.open_vertices()
        rows, columns = rows[rows < problem.shape[0]], columns[columns < problem.shape[1]]
        soft = answer.soft[np.ix_(rows, columns)]
    # The solver has no limit on its steps here, so a run that returns has stopped by itself.
    return {"score": score, "n_iter": answer.steps, "convex_solution": soft, "converged": True}
