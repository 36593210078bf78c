"""A stand-in for `scipy.optimize.quadratic_assignment`."""

import warnings
from collections.abc import Mapping
from typing import Any

from scipy.optimize import OptimizeResult, OptimizeWarning

from ._matrices import Entries
from ._reduction import Problem, draw_seed, generator, index_pairs

_COMMON = {"maximize", "partial_match", "rng"}
#: The options that SciPy gives each method.
_OPTIONS = {
    "faq": _COMMON | {"P0", "shuffle_input", "maxiter", "tol"},
    "2opt": _COMMON | {"partial_guess"},
}


def quadratic_assignment(
    A: Any, B: Any, method: str = "faq", options: Mapping[str, Any] | None = None
) -> OptimizeResult:
    """Minimise `trace(A.T @ P @ B @ P.T)` over permutation matrices, as SciPy's function does.

    `A` and `B` are real square matrices of one size, dense or sparse. The solver is softmatch's
    whatever the `method`, which only says which options there are:

    - `maximize`, `partial_match` and `rng`;
    - for `"faq"`, `P0` and `shuffle_input`, and `maxiter` and `tol`, which have no effect;
    - for `"2opt"`, `partial_guess`.

    Any other option is ignored with SciPy's warning. The result has `col_ind`, the objective
    `fun`, and the solver's steps as `nit`.
    """
    options = dict(options or {})
    known = _OPTIONS.get(method.lower())
    if known is None:
        raise ValueError(f"method must be 'faq' or '2opt', not {method!r}")
    if unknown := sorted(options.keys() - known):
        warnings.warn(
            f"Unknown solver options: {', '.join(unknown)}", OptimizeWarning, stacklevel=2
        )
        options = {name: value for name, value in options.items() if name in known}
    a, b = (Entries.of(m, name, {}).square(name).finite(name) for m, name in ((A, "A"), (B, "B")))
    if a.shape != b.shape:
        raise ValueError("A and B must be of equal size; graph_match takes unequal ones")
    fixed = index_pairs(options.get("partial_match"), a.shape, "partial_match")
    problem = Problem([(a, b)], [], None, bool(options.get("maximize")), fixed)

    matrix, randomized = options.get("P0", "barycenter"), False
    if isinstance(matrix, str):
        if matrix not in ("barycenter", "randomized"):
            raise ValueError(f"P0 must be 'barycenter', 'randomized' or a matrix, not {matrix!r}")
        matrix, randomized = None, matrix == "randomized"
    rng = generator(options.get("rng"), randomized or bool(options.get("shuffle_input")))
    if options.get("partial_guess") is None:
        start = problem.start_near(matrix, 0.5 if randomized else 0.0, rng, "P0")
    else:
        start = index_pairs(options["partial_guess"], a.shape, "partial_guess")

    answer = problem.solve(start, {"seed": draw_seed(rng)})
    return OptimizeResult(col_ind=answer.permutation, fun=answer.value, nit=answer.steps)
