"""`align`, `classes` and `score`: their options and their results."""

import csv
import doctest
import json
import pickle
import subprocess
from dataclasses import asdict

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import softmatch


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"objective": "s3"},
        {"refine": "propagate"},
        {"seed": 7, "restarts": 2, "min_confidence": 0.5, "threads": 1},
        {"relax": "s-nwda", "refine": "fw", "iters": 50, "refine_iters": 3},
        {"relax": "s-nwda", "iters": 20, "step": 0.5, "batch": 99, "edge_weights": "rdd"},
    ],
)
@pytest.mark.filterwarnings("ignore::softmatch.AlignmentWarning")
def test_paths_give_what_the_command_line_gives(binary, lesmis, tmp_path, options):
    a, b, truth = lesmis
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    outputs = ["--report", tmp_path / "r.json", "--soft", tmp_path / "s.npy"]
    command = [binary, "align", a, b, "--truth", truth, *flags, *outputs]
    lines = subprocess.check_output(command, text=True).splitlines()
    rows = [row for row in csv.DictReader(lines, delimiter="\t") if row["a"] and row["b"]]

    found = softmatch.align(a, b, truth=truth, **options)
    assert found.matching == {row["a"]: row["b"] for row in rows}
    assert found.confidence == pytest.approx([float(row["confidence"]) for row in rows], abs=1e-3)
    measures = json.loads((tmp_path / "r.json").read_text())["metrics"]
    assert asdict(found.metrics) == measures | {"layers": (), "between": ()}
    assert np.array_equal(found.soft, np.load(tmp_path / "s.npy"))


@pytest.mark.parametrize("mode", ["dense", "sparse"])
def test_the_soft_matrix_is_in_the_callers_order(plant, mode):
    pair = plant(100)
    found = softmatch.align(pair.b, pair.a[:98, :98], mode=mode)
    assert (found.mode, sparse.issparse(found.soft)) == (mode, mode == "sparse")
    assert found.soft.shape == (100, 98)
    assert np.mean(found.soft.argmax(axis=0) == pair.partner[:98]) > 0.9
    assert np.mean(pair.partner[found.indices_b] == found.indices_a) > 0.9
    assert len(found.indices_a) == len(found.confidence) == found.metrics.matched
    assert softmatch.align(pair.a, pair.b, mode=mode, soft=False).soft is None


def test_the_gpu_backend_is_built_in(plant):
    pair = plant()
    found = softmatch.align(pair.a, pair.b, backend="gpu")
    assert found.adapter is not None
    assert found.indices_b.tolist() == pair.partner.tolist()


@pytest.mark.filterwarnings("ignore::softmatch.AlignmentWarning")
def test_what_the_caller_knows_decides_between_equals(tmp_path):
    a, b = nx.path_graph("pqr"), nx.path_graph("xyz")
    for end, other in ("xz", "zx"):
        (tmp_path / "pair.txt").write_text(f"p {end}\n")
        (tmp_path / "scores.txt").write_text(f"a b score\np {end} 1\n")
        matrix = np.outer([1, 0, 0], [vertex == end for vertex in b])
        for known in (
            {"seeds": {"p": end}},
            {"seeds": iter([("p", end), ("q", None)])},
            {"seeds": tmp_path / "pair.txt"},
            {"init": {"p": end, "q": "y", "r": other}},
            {"similarity": {("p", end): 1}},
            {"similarity": matrix},
            {"similarity": sparse.dok_array(matrix)},
            {"similarity": tmp_path / "scores.txt"},
        ):
            assert softmatch.align(a, b, **known).matching == {"p": end, "q": "y", "r": other}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"relax": "fast"}, "relax.*not one of auto"),
        ({"threads": -1}, "threads=-1"),
        ({"threads": 0}, "threads must be"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"max_memory": "lots"}, "max_memory"),
        ({"repeats": "mean"}, "repeats"),
        ({"seeds": {0: 9}}, 'seeds: line 2: "9" is unknown: no vertex of B'),
        ({"seeds": [(0, 1), (1, 1)]}, "used twice"),
        ({"seeds": [0, 1]}, "not a pair"),
        ({"truth": {}}, "at least one true pair"),
        ({"similarity": np.ones((2, 3))}, "2 rows, but A has 3"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        softmatch.align(np.eye(3), np.eye(3), **options)


def test_an_unknown_option_is_a_type_error():
    with pytest.raises(TypeError, match="unknown option 'sedes'"):
        softmatch.align(np.eye(3), np.eye(3), sedes={})


def test_a_time_limit_warns_at_the_callers_line(plant):
    pair = plant(200)
    with pytest.warns(softmatch.AlignmentWarning) as caught:
        found = softmatch.align(pair.a, pair.b, time_limit=0)
    assert found.cut_short
    assert sorted(found.indices_b) == list(range(200))
    assert "cut short" in found.warnings[-1]
    assert [(str(w.message), w.filename) for w in caught] == [(w, __file__) for w in found.warnings]


def test_results_pickle_under_their_public_names(lesmis):
    found = softmatch.align(*lesmis[:2])
    stored = pickle.dumps(found)
    copy = pickle.loads(stored)
    assert (copy.matching, copy.metrics) == (found.matching, found.metrics)
    assert np.array_equal(copy.soft, found.soft)
    assert b"softmatch._" not in stored


def test_classes_are_orbits_and_pair_off():
    found = softmatch.classes(nx.path_graph("pqr"), nx.star_graph(2))
    assert found.a == {"p": 0, "q": 1, "r": 0}
    assert found.b == {0: 1, 1: 0, 2: 0}
    assert found.confirmed_a == dict.fromkeys("pqr", True)
    assert pickle.loads(pickle.dumps(found)) == found
    alone = softmatch.classes([[0, 1, 0], [1, 0, 2], [0, 2, 0]])
    assert (alone.a, alone.b) == ({0: 0, 1: 1, 2: 2}, {})


def test_score_agrees_with_the_matrices():
    rng = np.random.default_rng(0)
    a, b = rng.random((2, 12, 12)) * (rng.random((2, 12, 12)) < 0.4)
    partner = rng.permutation(12)
    moved = b[np.ix_(partner, partner)]
    metrics = softmatch.score(a, b, enumerate(partner), truth={0: partner[0], 1: partner[2]})
    assert metrics.overlap == pytest.approx((a * moved).sum())
    assert metrics.min_overlap == pytest.approx(np.minimum(a, moved).sum())
    assert metrics.disagreement == pytest.approx(((a - moved) ** 2).sum())
    assert metrics.conserved_edges == np.count_nonzero(a * moved * (1 - np.eye(12)))
    assert metrics.accuracy == 0.5


def test_the_examples_in_the_docs_hold(root, monkeypatch):
    monkeypatch.chdir(root)
    page = doctest.testfile(str(root / "docs" / "python.md"), module_relative=False)
    for failed, attempted in (doctest.testmod(softmatch), page):
        assert (failed, attempted > 0) == (0, True)
