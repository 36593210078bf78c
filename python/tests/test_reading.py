"""Containers, relations, two kinds of vertex, and data that mean more than they seem to."""

import zipfile
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from scipy import sparse

import softmatch
from softmatch import _inputs
from softmatch._options import Call, ReadOptions, checked

SAMPLES = Path(__file__).parents[2] / "tests" / "formats" / "samples"
ARCS = np.array([[0, 2, 0], [0, 0, 3], [0, 0, 0]])


def edges(source, **options):
    call = Call(checked(options, ReadOptions.__optional_keys__))
    (graph, _), (names,) = _inputs.pair([source], call)
    return {(names.listed[i], names.listed[k]): w for i, k, w in zip(*graph.edges(), strict=True)}


def named_pairs(found):
    ends = zip(found.indices_a, found.indices_b, strict=True)
    return {found.vertices_a[i]: found.vertices_b[j] for i, j in ends}


def ring(prefix, size=8):
    names = [f"{prefix}{at}" for at in range(size)]
    return pd.DataFrame({"source": names, "target": names[1:] + names[:1]})


def test_the_package_reads_every_container(tmp_path):
    expected = edges(SAMPLES / "named.csv")
    for name in ("pandas.parquet", "pandas.feather", "named.csv.zst", "named.tar.xz"):
        assert edges(SAMPLES / name) == expected
    scipy.io.savemat(tmp_path / "g.mat", {"old": ARCS.T, "new": sparse.csc_array(ARCS * 1.0)})
    assert edges(tmp_path / "g.mat", sheet="new") == {("1", "2"): 2, ("2", "3"): 3}
    assert edges(f"{tmp_path}/g.mat#old", transpose=True) == {("1", "2"): 2, ("2", "3"): 3}
    with zipfile.ZipFile(tmp_path / "two.zip", "w") as archive:
        archive.writestr("a.txt", "p q\n")
        archive.writestr("b.txt", "x y\n")
    with pytest.raises(ValueError, match="`sheet`"):
        edges(tmp_path / "two.zip")


def test_a_matrix_in_memory_is_turned_round_as_its_file_is():
    expected = {(0, 1): 2, (1, 2): 3}
    for matrix in (ARCS.T, sparse.csr_array(ARCS.T), ARCS.T.tolist()):
        assert edges(matrix, transpose=True) == expected
    frame = pd.DataFrame(ARCS.T, list("abc"), list("abc")).rename_axis(index="post", columns="pre")
    assert edges(frame) == edges(frame.T) == {("a", "b"): 2, ("b", "c"): 3}


def test_an_edge_index_lists_edges():
    index = np.array([[5, 6, 7], [6, 7, 9]])
    assert edges(index) == edges(index.T) == {(5, 6): 1, (6, 7): 1, (7, 9): 1}


def test_relations_come_from_frames_and_from_attributes():
    rows = [("a", "likes", "b"), ("b", "helps", "a"), ("b", "likes", "c")]
    frame = pd.DataFrame(rows, columns=["head", "kind", "tail"])
    graph = nx.MultiDiGraph((head, tail, {"relation": kind}) for head, kind, tail in rows)
    for given, options in ((frame, {"relation_column": "kind"}), (graph, {"directed": False})):
        found = softmatch.align(given, given, **options)
        assert found.matching == {name: name for name in "abc"}
        assert ("likes", "likes") in [(pair.a, pair.b) for pair in found.relations]
        assert any("2 relations in 3 triples" in note for note in found.notes)
        assert set(edges(given, **options).values()) == {1}
    assert softmatch.align(graph, graph, no_relations=True).relations == ()


def test_a_frame_of_flows_is_directed_and_one_of_points_is_refused():
    flows = pd.DataFrame({"from": list("pqqr"), "to": list("qprq"), "weight": [9, 1, 4, 2]})
    assert edges(flows) == {("p", "q"): 9, ("q", "p"): 1, ("q", "r"): 4, ("r", "q"): 2}
    points = pd.DataFrame(np.random.default_rng(0).random((9, 2)), columns=["x", "y"])
    with pytest.raises(ValueError, match="coordinates"):
        edges(points)


def test_only_like_columns_are_matched():
    a = pd.DataFrame({"user": [1, 1, 1, 2, 3], "item": [1, 2, 3, 3, 3]})
    b = pd.DataFrame({"item": [1, 1, 1, 2, 2], "user": [1, 2, 3, 3, 4]})
    pairs = named_pairs(softmatch.align(a, b, bipartite=True, backend="cpu"))
    assert pairs["item:3"] == "item:1"
    assert all(one[:4] == other[:4] for one, other in pairs.items())
    expected = {("1:0", "2:1"): 2, ("1:1", "2:2"): 3}
    assert edges(ARCS[:2], bipartite=True, format="matrix") == expected
    assert edges(sparse.coo_array(ARCS), bipartite=True) == expected


def test_a_frame_of_costs_favours_the_smallest():
    gaps = np.abs(np.subtract.outer(np.arange(8), np.arange(8)))
    costs = pd.DataFrame(gaps, ring("a").source, ring("b").source).rename_axis(index="cost")
    listed = costs.rename_axis(index="a", columns="b").stack().rename("distance").reset_index()
    for given in (costs, listed):
        found = softmatch.align(ring("a"), ring("b"), similarity=given, backend="cpu")
        assert named_pairs(found) == {f"a{at}": f"b{at}" for at in range(8)}


def test_features_in_memory_follow_the_rules_for_files(tmp_path):
    days = pd.Timestamp("2001-01-01") + pd.to_timedelta(np.arange(10) ** 2 * 40, "D")
    a = pd.DataFrame({"joined": days}, [f"a{at}" for at in range(10)])
    b = pd.DataFrame({"joined": days + pd.Timedelta(days=1)}, [f"b{at}" for at in range(10)])
    a.to_csv(tmp_path / "a.csv")
    b.to_csv(tmp_path / "b.csv")
    for features in ((a, b), (tmp_path / "a.csv", tmp_path / "b.csv")):
        found = softmatch.align(ring("a"), ring("b"), features=features, backend="cpu")
        assert named_pairs(found) == {f"a{at}": f"b{at}" for at in range(10)}


def test_types_agree_across_letter_case():
    types = [{f"a{at}": f"t{at}" for at in range(8)}, {f"b{at}": f"T{at}" for at in range(8)}]
    found = softmatch.align(ring("a"), ring("b"), types=types, backend="cpu")
    assert named_pairs(found) == {f"a{at}": f"b{at}" for at in range(8)}
    assert any("letter case" in note for note in found.notes)


def test_a_note_names_the_types_that_only_one_graph_has():
    types = [["x"] * 5 + ["y"] * 3, ["x"] * 5 + ["y."] * 3]
    notes = softmatch.align(ring("a"), ring("b"), types=types, backend="cpu").notes
    for graph, kind in (("A", '"y" (3)'), ("B", '"y." (3)')):
        assert any(f"only {graph} has" in note and note.endswith(kind) for note in notes)
