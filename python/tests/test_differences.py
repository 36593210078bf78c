"""What is new, gone and changed, and merged files as networkx and igraph read them."""

import json
import pickle
import subprocess
from collections import Counter

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import softmatch

pytestmark = pytest.mark.filterwarnings("ignore::softmatch.AlignmentWarning")

ODD_NAMES = [
    "</data></node><node id='x'/>",
    "<![CDATA[ ]]> <!--",
    "say \"hi\", 'you' &amp; &#38;",
    "tab\there",
    "two\r\nlines",
    " padded ",
    "=1+1",
    "007",
    "Zoë 東京",
]


def versions(kind=nx.Graph):
    """Two versions of a network, which use the same names for different vertices."""
    a, b = (nx.gnp_random_graph(size, 0.2, size, kind is nx.DiGraph) for size in (30, 34))
    for graph, seed in ((a, 0), (b, 1)):
        graph.add_edge(3, 3)
        weights = np.random.default_rng(seed).normal(size=graph.number_of_edges())
        nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
    return a, b


def by_networkx(path):
    graph = (nx.read_gexf if path.suffix == ".gexf" else nx.read_graphml)(path)
    return graph.is_directed(), dict(graph.nodes(data=True)), list(graph.edges(data=True))


def by_igraph(path):
    def given(item):
        return {key: value for key, value in item.attributes().items() if value == value != ""}

    graph = igraph.Graph.Read_GraphML(str(path))
    edges = [(edge.source, edge.target, given(edge)) for edge in graph.es]
    return graph.is_directed(), {vertex.index: given(vertex) for vertex in graph.vs}, edges


READERS = [("m.graphml", by_networkx), ("m.gexf", by_networkx), ("m.graphml", by_igraph)]


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize(("name", "read"), READERS)
def test_both_graphs_can_be_taken_out_of_the_merged_one(tmp_path, name, read, kind):
    a, b = versions(kind)
    seeds = {i: (3 * i + 28) % 34 for i in range(20)}
    found = softmatch.align(a, b, seeds=seeds, min_confidence=0.99, merged=tmp_path / name)
    directed, vertices, edges = read(tmp_path / name)
    assert directed == a.is_directed()
    assert len(vertices) == 30 + 34 - len(found.matching)
    pairs = {int(v["a"]): int(v["b"]) for v in vertices.values() if v["in"] == "both"}
    assert pairs == found.matching
    assert all(v["confidence"] >= 0.99 for v in vertices.values() if v["in"] == "both")

    for side, graph in (("a", a), ("b", b)):
        taken = kind()
        taken.add_nodes_from(int(v[side]) for v in vertices.values() if side in v)
        for u, v, data in edges:
            assert (data["in"] in (side, "both")) == (f"weight_{side}" in data)
            if data["in"] in (side, "both"):
                ends = (int(vertices[end][side]) for end in (u, v))
                taken.add_edge(*ends, weight=data[f"weight_{side}"])
        assert taken.adj == graph.adj
    both = sum(data["in"] == "both" for u, v, data in edges if u != v)
    assert both == found.metrics.conserved_edges > 0
    assert len(edges) == a.number_of_edges() + b.number_of_edges() - both - 1


@pytest.mark.parametrize(("name", "read"), READERS)
def test_odd_names_stay_text(tmp_path, name, read):
    graph = nx.path_graph([*ODD_NAMES, "bell\a"])
    seeds = {vertex: vertex for vertex in graph}
    softmatch.align(graph, graph, seeds=seeds, merged=tmp_path / name)
    _, vertices, edges = read(tmp_path / name)
    for key in ("a", "b", "label"):
        assert [vertex[key] for vertex in vertices.values()] == [*ODD_NAMES, "bell␇"]
    assert len(edges) == len(ODD_NAMES)


def test_the_command_and_the_package_write_the_same_files(binary, lesmis, tmp_path):
    files = {"vertices": "v.tsv", "merged": "m.csv"}
    flags = [word for option, name in files.items() for word in (f"--{option}", name)]
    subprocess.run([binary, "align", *lesmis[:2], *flags], cwd=tmp_path, check=True)
    ours = {option: tmp_path / f"our-{name}" for option, name in files.items()}
    found = softmatch.align(*lesmis[:2], **ours)
    for option, name in files.items():
        assert ours[option].read_text() == (tmp_path / name).read_text()

    table = pickle.loads(pickle.dumps(found)).to_pandas(vertices=True)
    written = pd.read_csv(ours["vertices"], sep="\t")
    pd.testing.assert_frame_equal(table, written, check_dtype=False, atol=2e-4)
    merged = nx.from_pandas_edgelist(pd.read_csv(ours["merged"]), edge_attr="in")
    kept = found.metrics.conserved_edges
    counts = Counter(where for _, _, where in merged.edges(data="in"))
    assert counts == Counter(both=kept, a=254 - kept, b=305 - kept)


def test_a_merged_knowledge_graph_keeps_its_relations(tmp_path):
    columns = ["source", "relation", "target"]
    a = pd.DataFrame(
        [["p", "born in", "q"], ["p", "lives in", "q"], ["q", "in", "r"]], None, columns
    )
    b = pd.DataFrame([["P", "<wohnt>", "Q"], ["P", "kennt", "R"]], None, columns)
    softmatch.align(a, b, seeds=zip("pqr", "PQR", strict=True), merged=tmp_path / "m.graphml")
    _, _, edges = by_networkx(tmp_path / "m.graphml")
    relations = {(data.get("relation_a"), data.get("relation_b")) for _, _, data in edges}
    assert relations == {("born in|lives in", "<wohnt>"), ("in", None), (None, "kennt")}


def test_the_reports_show_which_relations_answer_to_which(tmp_path):
    found = softmatch.align(nx.path_graph(3), nx.path_graph(3))
    pair = {"a": "<b>", "b": "Kind\x1b", "reversed": True, "share": 0.75, "edges": 12}
    record = json.loads(found._stored["record"]) | {"relations": [pair] * 7}
    found._stored["record"] = json.dumps(record)
    found.save_report(tmp_path / "r.html")
    row = "<tr><td>&lt;b&gt;</td><td>Kind␛</td><td>reversed</td><td>12</td><td>0.75</td></tr>"
    assert (tmp_path / "r.html").read_text().count(row) == 7
    summary = found._repr_html_()
    assert summary.count(r"Kind\u001b&quot; reversed (12 edges, a share of 0.75)") == 5
    assert "and 2 more" in summary


@pytest.mark.parametrize(
    "forbid",
    [
        [("q", "y"), ("p", "*"), (None, "w")],
        {"q": ["y"], "p": None, "*": "w"},
        pd.DataFrame({"a": ["q", "p", "*"], "b": ["y", "*", "w"]}),
    ],
)
def test_forbidden_pairs_in_any_form_are_not_matched(forbid):
    found = softmatch.align(nx.path_graph("pqr"), nx.path_graph("wxyz"), forbid=forbid)
    assert "p" not in found.matching
    assert "w" not in found.matching.values()
    assert found.matching["q"] != "y"
    assert (found.absent[0][0], found.absent[1][0]) == (1, 1)


def test_bad_forbidden_pairs_are_refused(tmp_path):
    a, b = nx.path_graph("pqr"), nx.path_graph("xyz")
    (tmp_path / "f.tsv").write_text("q\tx\np\t*\n")
    for forbid, message in (
        ([("p", "nobody")], 'forbid: line 2: "nobody" is unknown: no vertex of B'),
        ([("*", "*")], "forbids every pair"),
        ([("*", "x")], '"p" and "x", both a seed and forbidden'),
        (tmp_path / "f.tsv", "f.tsv: line 2: .* both a seed and forbidden"),
    ):
        with pytest.raises(ValueError, match=message):
            softmatch.align(a, b, seeds={"p": "x"}, forbid=forbid)
