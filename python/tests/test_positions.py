"""The forms in which `positions` can be given."""

import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

import softmatch

pytestmark = pytest.mark.filterwarnings("ignore::softmatch.AlignmentWarning")

POINTS = {"p": (0.0, 0.0), "q": (4.0, 0.0), "r": (4.0, 1.0)}
FRAME = pd.DataFrame({"size": [7, 8, 9], "y": [1, 0, 0], "name": list("rqp"), "x": [4, 4, 0]})


@pytest.mark.parametrize("form", ["array", "mapping", "frame", "attribute", "attributes", "file"])
def test_every_form_gives_the_same_drawing(tmp_path, form):
    graph = nx.path_graph("pqrs")
    for name, (x, y) in POINTS.items():
        graph.add_node(name, pos=(x, y), x=x, y=y)
    FRAME.to_csv(tmp_path / "p.csv", index=False)
    positions = {
        "array": [np.array([*POINTS.values(), (np.nan, np.nan)])] * 2,
        "mapping": (POINTS, POINTS),
        "frame": (FRAME, FRAME),
        "attribute": "pos",
        "attributes": ["x", "y"],
        "file": [tmp_path / "p.csv"] * 2,
    }[form]
    softmatch.align(graph, graph, positions=positions).save_report(tmp_path / "r.html")
    drawing = (tmp_path / "r.html").read_text().split('id="places"')[1].split("</section>")[0]
    dots = re.findall(r'<circle cx="(.*?)\.0" cy="(.*?)\.0".*?<title>(.)', drawing)
    assert dots == [("12", "136", "p"), ("508", "136", "q"), ("508", "12", "r")] * 2


@pytest.mark.parametrize(
    ("theirs", "message"),
    [
        (np.zeros((3, 3)), "B: 3 coordinates, but positions of A has 2"),
        (np.zeros((3, 4)), "2 or 3 coordinates, not 4"),
        (np.zeros((2, 2)), "2 rows, but its graph has 3 vertices"),
        (np.full((3, 2), np.inf), "is not finite"),
        (FRAME.assign(x=[4, "east", 0]), 'positions of B: "east" under "x" is not a number'),
    ],
)
def test_bad_positions_are_refused(theirs, message):
    with pytest.raises(ValueError, match=message):
        softmatch.align(nx.path_graph("pqr"), nx.path_graph("pqr"), positions=(POINTS, theirs))


@pytest.mark.parametrize("form", ["array", "list", "frame", "indexed", "mapping"])
def test_points_alone_give_the_matching_and_the_frame(tmp_path, form):
    rng = np.random.default_rng(0)
    a, order = rng.random((12, 3)), rng.permutation(12)
    turn = Rotation.from_rotvec([0.3, -1.0, 2.0]).as_matrix()
    b = (a @ turn + 5 + rng.normal(0, 1e-3, a.shape))[order]
    names = list("abcdefghijkl") if form in ("indexed", "mapping") else list(range(12))
    theirs = {
        "array": b,
        "list": b.tolist(),
        "frame": pd.DataFrame(b),
        "indexed": pd.DataFrame(b, names, list("xyz")),
        "mapping": dict(zip(names, b, strict=True)),
    }[form]
    found = softmatch.align(a, theirs, points=True, frame="rigid")
    assert found.matching == dict(zip(order.tolist(), names, strict=True))
    best, misses = Rotation.align_vectors(b - b.mean(0), a[order] - a.mean(0))[:2]
    assert found.frame.kind == "rigid"
    assert found.frame.rmsd == pytest.approx(misses / np.sqrt(12), rel=0.05)
    assert found.frame.matrix == pytest.approx(best.as_matrix().T, abs=2e-3)
    assert a[order] @ found.frame.matrix + found.frame.shift == pytest.approx(b, abs=5e-3)
    found.save_report(tmp_path / "r.html")
    assert (tmp_path / "r.html").read_text().count("<circle") >= 2 * 24


def test_an_array_of_another_shape_is_no_set_of_points():
    with pytest.raises(ValueError, match=r"B: the array has the shape \[5, 4\]"):
        softmatch.align(np.eye(3), np.ones((5, 4)), points=True)
