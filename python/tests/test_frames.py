"""Data frames are read by their labels, whatever their order."""

import io
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import softmatch

pytestmark = pytest.mark.filterwarnings("ignore::softmatch.AlignmentWarning")

EDGES = pd.DataFrame({"source": list("pqrq"), "target": list("qrst"), "weight": [1, 3, 9, 20]})
GRAPH = nx.from_pandas_edgelist(EDGES, edge_attr=True)
MATRIX = nx.to_pandas_adjacency(GRAPH)
SAME = {vertex: vertex for vertex in GRAPH}


def through_csv(frame, **options):
    return pd.read_csv(io.StringIO(frame.to_csv()), **options)


FORMS = {
    "edges": EDGES,
    "columns in any order": EDGES[["weight", "target", "source"]],
    "no headings": EDGES.set_axis(range(3), axis=1),
    "other headings": EDGES.set_axis(["protein1", "protein2", "combined_score"], axis=1),
    "filtered": EDGES.set_axis([7, 2, 40, 5]),
    "further columns": EDGES.assign(id=range(4), tags=[["x"], [], None, ["y"]]),
    "categories": EDGES.astype({"source": "category", "weight": "Int64"}),
    "grouped": EDGES.groupby(["source", "target"])["weight"].sum(),
    "row numbers": through_csv(EDGES),
    "matrix": MATRIX,
    "shuffled matrix": MATRIX.loc[list("tsrqp"), list("qptrs")],
    "labels as a column": through_csv(MATRIX),
    "labels above only": MATRIX.reset_index(drop=True),
    "pivot": EDGES.pivot(index="source", columns="target", values="weight"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_is_the_same_graph_and_is_unchanged(form):
    frame, before = FORMS[form], FORMS[form].copy()
    metrics = softmatch.score(frame, GRAPH, SAME)
    assert (metrics.conserved_edges, metrics.disagreement) == (4, 0)
    assert softmatch.align(frame, GRAPH).matching == SAME
    assert frame.equals(before)


def test_names_keep_their_types():
    big = 720575940621039145
    numbers = pd.DataFrame({"source": [big, 2, 3], "target": [2.0, 3.0, 4.0], "weight": [1, 3, 9]})
    odd = [(0, 1), 'say "hi"', "# a\tb", "007"]
    texts = pd.DataFrame({"from": odd[:3], "to": odd[1:], "weight": [1, 3, 9]})
    found = softmatch.align(numbers, texts)
    assert found.matching == dict(zip([big, 2, 3, 4], odd, strict=True))
    assert all(type(name) is int for name in found.vertices_a)


def test_a_frame_without_labels_is_an_array(plant):
    pair = plant()
    edges = pd.DataFrame(np.argwhere(np.triu(pair.b)))
    assert softmatch.align(pd.DataFrame(pair.a), edges).matching == dict(enumerate(pair.partner))


def test_columns_can_be_chosen_for_each_graph():
    renamed = EDGES.set_axis(["x", "y", "n"], axis=1)[["n", "y", "x"]]
    for options in ({"columns_b": ["x", "y", "n"]}, {"columns_b": [3, 2, 1]}):
        assert softmatch.score(EDGES, renamed, SAME, **options).disagreement == 0
    counted = EDGES.assign(synapses=2)
    assert softmatch.score(counted, counted, SAME, weight="synapses").overlap == 2 * 4 * 2**2
    assert softmatch.score(EDGES, EDGES, SAME, weighted=False).overlap == 2 * 4


def test_a_table_of_two_kinds_is_bipartite():
    table = pd.DataFrame([[1, 2, 0], [0, 3, 4]], index=["bee", "fly"], columns=list("xyz"))
    found = softmatch.align(table, table.T)
    assert found.matching == {name: name for name in ["bee", "fly", *"xyz"]}
    assert found.metrics.conserved_edges == 4
    assert "bipartite" in found.notes[0]


STARS = nx.star_graph(["hub", "p", "q", "r"]), nx.star_graph(["c", "x", "y", "z"])
WANTED = {"p": "z", "q": "x", "r": "y"}
SCORES = pd.DataFrame({"a": list("pqrp"), "b": list("zxyx"), "score": [9.0, 9, 9, 1]})
WIDE = SCORES.pivot(index="a", columns="b", values="score")


@pytest.mark.parametrize(
    "scores",
    [
        SCORES,
        SCORES[["score", "b", "a"]],
        SCORES.set_axis(range(3), axis=1),
        SCORES.set_index(["a", "b"])["score"],
        WIDE,
        WIDE.iloc[::-1, ::-1],
        through_csv(WIDE),
        WIDE.assign(stranger=50),
        pd.DataFrame(WIDE.reindex(index=list(STARS[0]), columns=list(STARS[1])).to_numpy()),
        {("p", "z"): 1, ("q", "x"): 1, ("p", "stranger"): 5},
    ],
)
def test_a_similarity_goes_by_its_labels(scores):
    assert softmatch.align(*STARS, similarity=scores).matching == {"hub": "c"} | WANTED


@pytest.mark.parametrize(
    "pairs",
    [
        SCORES.iloc[:3],
        SCORES.iloc[:3, ::-1],
        pd.DataFrame({"left": [*"pqr", "hub"], "right": [*"zxy", None]}),
        pd.DataFrame({"n": [1, 2, 3], "right": list("zxy"), "left": list("pqr")}),
        pd.Series(WANTED),
    ],
)
def test_pairs_go_by_their_labels(pairs):
    found = softmatch.align(*STARS, seeds=pairs, truth=pairs)
    assert (found.matching, found.metrics.accuracy) == ({"hub": "c"} | WANTED, 1)


def test_seeds_and_similarities_can_name_their_columns(tmp_path):
    frame = SCORES.set_axis(["one", "two", "merit"], axis=1).assign(score=[0, 0, 0, 9], other="x")
    frame.to_csv(tmp_path / "scores.csv", index=False)
    frame[:3].to_csv(tmp_path / "seeds.csv", index=False)
    for options in (
        {"similarity": frame, "similarity_columns": ["one", "two", "merit"]},
        {"similarity": tmp_path / "scores.csv", "similarity_columns": [1, 2, 3]},
        {"seeds": frame[:3], "seed_columns": [1, 2]},
        {"seeds": tmp_path / "seeds.csv", "seed_columns": "one,two"},
    ):
        assert softmatch.align(*STARS, **options).matching == {"hub": "c"} | WANTED


def test_a_table_of_synapses_is_directed_and_summed_as_its_file_is():
    synapses = pd.DataFrame({"pre": [1, 1, 2], "post": [2, 2, 1], "syn_count": [3, 4, 1]})
    assert softmatch.score(synapses, synapses, {1: 1, 2: 2}).overlap == 7**2 + 1
    assert softmatch.score(synapses, synapses, {1: 1, 2: 2}, repeats="max").overlap == 4**2 + 1


def test_numbers_in_a_frame_name_the_vertices_of_a_file(tmp_path):
    path = tmp_path / "g.txt"
    path.write_text("2 0\n0 1\n")
    assert softmatch.align(path, path, seeds=pd.DataFrame([[2, 1]])).matching["2"] == "1"
    scores = pd.DataFrame([[0, 0, 0], [0, 0, 1], [0, 1, 0]])
    assert softmatch.align(path, path, similarity=scores, ignore_names=True).matching["2"] == "1"
    assert "no labels" in softmatch.align(path, path, similarity=np.eye(3)).warnings[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"A": MATRIX.rename(index={"q": "p"})}, "two rows have the label 'p'"),
        ({"A": EDGES[["source"]]}, "a column for each end"),
        ({"A": EDGES.assign(weight=[1, 2, np.inf, 3])}, "A: line 4"),
        ({"A": EDGES, "weight": "w"}, "no column 'w'"),
        ({"similarity": WIDE.T}, "rows are for A"),
        ({"similarity": WIDE.rename(index=str.upper)}, '"P" of the rows is no vertex of A'),
        ({"seeds": pd.DataFrame([["z", "p"]])}, "swapped"),
        ({"seeds": pd.DataFrame([["p", "q", "r"]])}, "no vertex of B"),
    ],
)
def test_a_bad_frame_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        softmatch.align(**{"A": STARS[0], "B": STARS[1]} | options)


def test_pandas_is_optional(root):
    program = (
        "import sys; sys.modules['pandas'] = None; import softmatch; "
        "softmatch.align([[1]], [[1]], features=([2], [2]), seeds={0: 0})._repr_html_()"
    )
    subprocess.run([sys.executable, "-c", program], cwd=root / "python", check=True)
