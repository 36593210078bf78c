"""`quadratic_assignment` and `graph_match`, against brute force, SciPy and graspologic."""

import itertools
import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import scipy.optimize
from scipy import sparse

from softmatch import graph_match, quadratic_assignment

RECORDED = json.loads(Path(__file__).with_name("graspologic.json").read_text())


@pytest.fixture(params=["tried in full", "reduced to graphs"])
def both_ways(request, monkeypatch):
    """Brute force can only check tiny problems, so they also take the way of the larger ones."""
    if request.param == "reduced to graphs":
        monkeypatch.setattr("softmatch._exhaustive._MOST_MATCHINGS", 0)


def objective(a, b, permutation):
    return (a * b[np.ix_(permutation, permutation)]).sum()


def every_value(a, b, linear):
    """Of each permutation, once the matrices are padded with zeros."""
    size = max(len(a), len(b))
    a, b, linear = (np.pad(m, [(0, size - side) for side in m.shape]) for m in (a, b, linear))
    orders = np.array(list(itertools.permutations(range(size))))
    quadratic = (a * b[orders[:, :, None], orders[:, None, :]]).sum(axis=(1, 2))
    return quadratic + linear[np.arange(size), orders].sum(axis=1)


def random_matrix(rng, size, kind):
    matrix = rng.normal(size=(size, size))
    return {
        "signed": matrix,
        "symmetric": abs(matrix + matrix.T) * (matrix + matrix.T > 0),
        "negative": -abs(matrix) * (rng.random((size, size)) < 0.5),
        "offset": 1e6 + matrix,
        "diagonal": abs(matrix) + np.diag(10 * rng.normal(size=size)),
    }[kind]


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("kind", ["signed", "symmetric", "negative", "offset", "diagonal"])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.usefixtures("both_ways")
def test_small_problems_reach_the_optimum(seed, kind, maximize):
    rng = np.random.default_rng(seed)
    a, b = random_matrix(rng, 6, kind), random_matrix(rng, 6, kind)
    found = quadratic_assignment(a, b, options={"maximize": maximize})
    values = every_value(a, b, np.zeros((6, 6)))
    assert found.fun == pytest.approx(objective(a, b, found.col_ind), rel=1e-14, abs=1e-9)
    assert found.fun == pytest.approx(max(values) if maximize else min(values), rel=1e-14, abs=1e-9)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("kind", ["signed", "symmetric"])
@pytest.mark.parametrize("sizes", [(6, 6), (4, 6), (6, 5)])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.usefixtures("both_ways")
def test_graph_match_weighs_the_similarity_exactly(seed, sizes, kind, maximize):
    rng = np.random.default_rng(seed)
    a, b = 30 * random_matrix(rng, sizes[0], kind), random_matrix(rng, sizes[1], kind)
    linear = 60 * rng.normal(size=sizes)
    found = graph_match(a, b, S=linear, maximize=maximize, rng=0)
    values = every_value(a, b, linear)
    assert found.score == pytest.approx(max(values) if maximize else min(values))
    assert len(found.indices_A) == len(set(found.indices_B)) == min(sizes)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("faq", {}),
        ("faq", {"maximize": True, "maxiter": 50, "tol": 0.01}),
        ("FAQ", {"partial_match": np.array([[3, 1], [0, 7]]), "P0": np.eye(13)}),
        ("faq", {"P0": "randomized", "shuffle_input": True}),
        ("2opt", {"partial_guess": [[0, 1], [2, 3]], "partial_match": [[5, 5]]}),
    ],
)
def test_scipys_calls_work_and_do_no_worse(method, options):
    a, b = np.random.default_rng(1).integers(0, 20, (2, 15, 15))
    ours, theirs = (
        solve(a, b, method, options | {"rng": np.random.default_rng(2)})
        for solve in (quadratic_assignment, scipy.optimize.quadratic_assignment)
    )
    assert (type(ours), ours.keys()) == (type(theirs), theirs.keys())
    assert sorted(ours.col_ind) == list(range(15))
    assert ours.fun == objective(a, b, ours.col_ind)
    assert ours.fun >= theirs.fun if options.get("maximize") else ours.fun <= theirs.fun
    assert all(ours.col_ind[i] == j for i, j in options.get("partial_match", []))


@pytest.mark.parametrize("size", [0, 1, 3])
def test_trivial_problems_agree_with_scipy(size):
    a = np.arange(1.0, size * size + 1).reshape(size, size)
    options = {"partial_match": [[0, 2], [1, 0], [2, 1]]} if size == 3 else {}
    ours = quadratic_assignment(a, a, options=options)
    theirs = scipy.optimize.quadratic_assignment(a, a, options=options)
    assert (ours.col_ind.tolist(), ours.fun) == (theirs.col_ind.tolist(), theirs.fun)


@pytest.mark.usefixtures("both_ways")
def test_a_start_decides_between_equals():
    ring = np.roll(np.eye(8), 1, axis=1)
    for turn in (2, 5):
        start = np.roll(np.eye(8), turn, axis=1)
        found = quadratic_assignment(ring, ring, options={"maximize": True, "P0": start})
        assert found.col_ind.tolist() == start.argmax(axis=1).tolist()
        assert graph_match(ring, ring, init=start).indices_B.tolist() == found.col_ind.tolist()


@pytest.mark.parametrize("sign", [1, -1])
def test_a_sparse_problem_stays_sparse(sign):
    size = 60_000  # A dense matrix would take 29 GB.
    path = sparse.csr_array(sparse.diags([np.arange(1.0, size)], [1]))
    found = quadratic_assignment(path, sign * path, options={"maximize": sign > 0})
    assert np.array_equal(found.col_ind, np.arange(size))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"P0": "flat"}, "P0 must be"),
        ({"P0": np.eye(2)}, "3 x 3"),
        ({"P0": np.ones((3, 3))}, "doubly stochastic"),
        ({"partial_match": [[0, 3]]}, "whole numbers"),
        ({"partial_match": [[0, 1], [2, 1]]}, "unique"),
        ({"partial_match": [[0, 1, 2]]}, "two columns"),
    ],
)
def test_a_bad_option_is_an_error(options, message):
    with pytest.raises(ValueError, match=message):
        quadratic_assignment(np.eye(3), np.eye(3), options=options)


def test_an_unknown_option_gets_scipys_warning():
    with pytest.warns(
        scipy.optimize.OptimizeWarning, match="Unknown solver options: partial_guess"
    ):
        found = quadratic_assignment(np.eye(3), np.eye(3), options={"partial_guess": "ignored"})
    assert found.fun == 3


def test_numpys_global_seed_repeats_a_randomized_start():
    def solve(seed):
        np.random.seed(seed)
        flat = np.ones((8, 8))
        found = quadratic_assignment(flat, flat, options={"P0": "randomized"})
        return *found.col_ind, *graph_match(flat, flat, init_perturbation=1).indices_B

    assert solve(1) == solve(1) != solve(2)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("kind", ["signed", "symmetric"])
@pytest.mark.parametrize(
    ("sizes", "padding"), [((5, 5), "naive"), ((4, 6), "naive"), ((6, 5), "adopted")]
)
@pytest.mark.usefixtures("both_ways")
def test_graph_match_reaches_the_optimum_over_layers_and_halves(sizes, padding, kind, maximize):
    rng, size = np.random.default_rng(0), max(sizes)
    a, b = ([scale * random_matrix(rng, n, kind) for scale in (3, 1)] for n in sizes)
    ab, ba = rng.normal(size=(2, *sizes)), rng.normal(size=(2, *sizes[::-1]))
    linear = 5 * rng.normal(size=sizes)
    foreign = {"max_iter": 5, "tol": 0.1, "verbose": 1, "transport": True}
    found = graph_match(a, b, ab, ba, linear, maximize=maximize, padding=padding, rng=0, **foreign)

    def padded(matrix, centre=padding == "adopted"):
        matrix = 2 * matrix - 1 if centre and matrix.shape != (size, size) else matrix
        return np.pad(matrix, [(0, size - side) for side in matrix.shape])

    layers = [list(map(padded, layer)) for layer in zip(a, b, ab, ba, strict=True)]
    values = [
        np.trace(padded(linear, False)[:, p])
        + sum(objective(w, x, p) + (y[:, p] * z[p]).sum() for w, x, y, z in layers)
        for p in map(list, itertools.permutations(range(size)))
    ]
    solved = found.score - linear[found.indices_A, found.indices_B].sum()  # It is in both layers.
    assert solved == pytest.approx(max(values) if maximize else min(values))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"A": [np.eye(3)] * 2}, "B must have as many layers as A: 2, not 1"),
        ({"A": [np.eye(3), np.eye(2)]}, "each layer of A must be 3 x 3"),
        ({"AB": np.eye(2)}, "each layer of AB must be 3 x 3"),
    ],
)
def test_graph_match_refuses_layers_that_do_not_fit(options, message):
    with pytest.raises(ValueError, match=message):
        graph_match(**{"A": np.eye(3), "B": np.eye(3)} | options)


@pytest.mark.parametrize("case", RECORDED["cases"], ids=lambda case: case["name"])
def test_graph_match_gives_what_graspologic_gave(case):
    given = {k: np.array(v) if isinstance(v, list) else v for k, v in case["arguments"].items()}
    indices_a, indices_b, score, misc = graph_match(**given, n_init=2, rng=0)
    assert [indices_a.tolist(), indices_b.tolist()] == case["indices"]
    assert score == pytest.approx(case["score"])
    assert [sorted(run) for run in misc] == [RECORDED["misc"]] * 2


def test_graph_match_takes_graspologics_forms(plant):
    pair = plant()
    seeds = ([0, 1, 2], pair.partner[:3])
    found = graph_match([sparse.csr_array(pair.a)], pair.b[None], partial_match=seeds, n_jobs=-1)
    assert found.indices_B.tolist() == pair.partner.tolist()
    assert found.misc[0]["convex_solution"].shape == (37, 37)


def test_a_large_assignment_problem_costs_no_more_than_with_scipy():
    rng = np.random.default_rng(0)
    places = rng.random((410, 2))
    distance = np.abs(places[:, None] - places).sum(axis=2)
    flow = rng.integers(0, 10, distance.shape) * (rng.random(distance.shape) < 0.3)
    ours = quadratic_assignment(flow, distance)
    assert ours.fun <= scipy.optimize.quadratic_assignment(flow, distance).fun


def exact_value(a, b, order):
    pairs = itertools.product(range(len(a)), repeat=2)
    return sum(Fraction(a[i, k]) * Fraction(b[order[i], order[k]]) for i, k in pairs)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("extreme", [1e9, -1e9, 1e18, 1e150, 1e-150])
@pytest.mark.parametrize("place", ["in a", "in b", "in both", "on the diagonal"])
def test_tiny_problems_are_exact_for_any_range_of_entries(place, extreme, maximize):
    a, b = np.random.default_rng(len(place)).integers(1, 20, (2, 5, 5)).astype(float)
    for matrix in {"in a": [a], "in b": [b]}.get(place, [a, b]):
        matrix[1, 1 if place == "on the diagonal" else 3] = extreme
    found = quadratic_assignment(a, b, options={"maximize": maximize})
    values = [exact_value(a, b, order) for order in itertools.permutations(range(5))]
    assert exact_value(a, b, found.col_ind) == (max if maximize else min)(values)


@pytest.mark.parametrize("seed", range(30))
def test_an_entry_that_forbids_a_pair_leaves_the_optimum_of_the_rest(seed):
    a, b = np.random.default_rng(seed).integers(0, 20, (2, 6, 6))
    a[0, 1] = 10**9
    assert quadratic_assignment(a, b).fun == every_value(a, b, np.zeros((6, 6), int)).min()


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("sizes", [(12, 12), (10, 13), (13, 11)])
def test_a_few_open_vertices_among_seeds_are_matched_exactly(sizes, maximize):
    rng, (m, n) = np.random.default_rng(3), sizes
    shapes = [(m, m), (n, n), (m, n), (n, m), (m, n)]
    a, b, ab, ba, linear = (rng.integers(-9, 10, shape) for shape in shapes)
    a[0, 9] = ba[2, 8] = 10**12
    rows, columns = rng.permutation(m), rng.permutation(n)

    def value(matched_a, matched_b):
        p = np.zeros((m, n), int)
        p[matched_a, matched_b] = 1
        return np.trace(a.T @ p @ b @ p.T) + np.trace(ab.T @ p @ ba @ p) + (linear * p).sum()

    values = [
        value([*rows[:8], *here], [*columns[:8], *there])
        for here in itertools.combinations(rows[8:], min(sizes) - 8)
        for there in itertools.permutations(columns[8:], min(sizes) - 8)
    ]
    seeds = rows[:8], columns[:8]
    found = graph_match(a, b, ab, ba, linear, partial_match=seeds, maximize=maximize)
    assert value(found.indices_A, found.indices_B) == (max if maximize else min)(values)


def test_the_score_counts_the_similarity_once_for_each_layer():
    path, linear = np.eye(4, k=1), 5 * np.eye(4)
    found = graph_match([path] * 3, [path] * 3, S=linear)
    assert found.score == found.misc[0]["score"] == 3 * (3 + 4 * 5)


@pytest.mark.parametrize("sizes", [(30, 40), (40, 30), (40, 40), (4, 6)])
@pytest.mark.parametrize("seeds", [None, [[0, 0], [1, 1]]])
def test_a_run_can_start_from_the_soft_matrix_of_another(plant, sizes, seeds):
    a, b = (plant().a[:size, :size] for size in sizes)
    first = graph_match(a, b, partial_match=seeds, rng=0)
    again = graph_match(a, b, partial_match=seeds, init=first.misc[0]["convex_solution"], rng=0)
    assert again.score >= first.score - 2
