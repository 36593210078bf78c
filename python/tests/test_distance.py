"""`softmatch.distance`, against networkx."""

import itertools
import math
import os
import pickle
import random
import signal
import threading

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import softmatch


def labelled(count, sizes, directed=False, seed=0):
    rng = random.Random(seed)
    graphs = [nx.gnp_random_graph(rng.randint(*sizes), 0.4, rng, directed) for _ in range(count)]
    for graph in graphs:
        nx.set_node_attributes(graph, {v: rng.choice("CNO") for v in graph}, "label")
        nx.set_edge_attributes(graph, {e: rng.choice([1, 2]) for e in graph.edges}, "label")
    return graphs


def by_networkx(a, b, costs):
    vertex, relabel, edge, rebond = costs
    return nx.graph_edit_distance(
        a,
        b,
        node_subst_cost=lambda x, y: relabel * (x != y),
        node_del_cost=lambda _: vertex,
        node_ins_cost=lambda _: vertex,
        edge_subst_cost=lambda x, y: rebond * (x != y),
        edge_del_cost=lambda _: edge,
        edge_ins_cost=lambda _: edge,
    )


# networkx misses the least distance where relabelling costs as much as deleting and inserting.
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("costs", [(1, 1, 1, 1), (2.75, 5, 0.825, 0.825), (1.5, 0.5, 0.7, 1.1)])
def test_the_distances_are_those_of_networkx(directed, costs):
    graphs = labelled(6, (2, 5), directed)
    found = softmatch.distance(graphs, costs=costs)
    assert list(zip(found.a, found.b, strict=True)) == list(itertools.combinations(range(6), 2))
    expected = [by_networkx(a, b, costs) for a, b in itertools.combinations(graphs, 2)]
    assert found.distance == pytest.approx(expected)
    assert (found.bound == found.distance).all()


def test_every_form_of_a_collection_gives_the_same(tmp_path):
    graphs = labelled(5, (3, 8))
    matrices = [nx.to_numpy_array(graph, weight="label") for graph in graphs]
    labels = [[label for _, label in graph.nodes(data="label")] for graph in graphs]
    edges = pd.DataFrame(
        [(at, *edge) for at, graph in enumerate(graphs) for edge in graph.edges(data="label")],
        columns=["graph", "source", "target", "label"],
    )
    vertices = pd.DataFrame(
        [(at, *vertex) for at, graph in enumerate(graphs) for vertex in graph.nodes(data="label")],
        columns=["graph", "vertex", "label"],
    )
    for at, graph in enumerate(graphs):
        nx.write_graphml(graph, tmp_path / f"{at}.graphml")
    expected = softmatch.distance(graphs).to_matrix()
    assert (expected == expected.T).all()
    for source, options in [
        (iter(graphs), {}),
        ([igraph.Graph.from_networkx(graph) for graph in graphs], {}),
        ([nx.MultiGraph(graph) for graph in graphs], {}),
        (list(zip(matrices, labels, strict=True)), {}),
        (list(zip(map(sparse.csr_array, matrices), labels, strict=True)), {}),
        (edges, {"vertex_table": vertices}),
        (tmp_path, {}),
    ]:
        assert (softmatch.distance(source, **options).to_matrix() == expected).all()
    bare = softmatch.distance(graphs, vertex_label="", edge_label="").distance
    assert (softmatch.distance([matrix > 0 for matrix in matrices]).distance == bare).all()
    assert (bare < softmatch.distance(graphs).distance).any()


def test_names_pairs_and_matchings_are_the_callers():
    ring, chain = nx.cycle_graph("abcd"), nx.path_graph([(0, 0), (0, 1), (1, 1)])
    named = {"ring": ring, ("a", "chain"): chain}
    found = softmatch.distance(named, pairs=[(("a", "chain"), "ring")], matchings=True)
    found = pickle.loads(pickle.dumps(found))
    assert found.to_pandas().values.tolist() == [[("a", "chain"), "ring", 3, 3]]
    partner = found.matching(0)
    assert all(ring.has_edge(partner[u], partner[v]) for u, v in chain.edges)
    assert softmatch.distance([ring], [chain], costs=(math.inf, 1, 1, 1)).distance == [math.inf]


def test_the_nearest_are_the_least_of_each_row():
    queries, library = labelled(6, (4, 9)), labelled(40, (4, 9), seed=1)
    rows = np.sort(softmatch.distance(queries, library).to_matrix())
    found = softmatch.distance(queries, library, nearest=3)
    assert (found.distance.reshape(6, 3) == rows[:, :3]).all()


@pytest.mark.parametrize(
    ("graphs", "options", "phrase"),
    [
        ([nx.path_graph(2)] * 2, {"costs": (1, -1, 1, 1)}, "relabelling a vertex is negative"),
        ([nx.path_graph(2)] * 2, {"costs": (1, 1)}, "four numbers"),
        ([nx.path_graph(2)] * 2, {"pairs": [(0, 2)]}, "no graph is called 2"),
        ([nx.path_graph(2)] * 2, {"pairs": [(0, 1)], "nearest": 1}, "not both"),
        ([nx.path_graph(2)] * 2, {"vertex_label": "element"}, "no graph has that attribute"),
        ([nx.path_graph(2), nx.path_graph(501)], {}, "501 vertices.*align"),
        ([np.ones((2, 3))], {}, r"graph 0: it has the shape \(2, 3\)"),
        ([(np.eye(2), ["C"])], {}, "1 labels for 2 vertices"),
    ],
)
def test_bad_input_is_named(graphs, options, phrase):
    with pytest.raises(ValueError, match=phrase):
        softmatch.distance(graphs, **options)


def test_one_graph_is_no_collection():
    with pytest.raises(TypeError, match="a list of graphs"):
        softmatch.distance(nx.path_graph(3), nx.path_graph(4))


def test_ctrl_c_keeps_what_is_done():
    graphs = labelled(3, (4, 5)) + labelled(1, (60, 60)) * 2 + labelled(1, (60, 60), seed=1)
    pairs = [(0, 1), (1, 2)] + [(3, 5)] * 100_000
    timer = threading.Timer(2, os.kill, [os.getpid(), signal.SIGINT])
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt) as raised:
            timer.start()
            softmatch.distance(graphs, pairs=pairs)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)
    done = raised.value.distances
    assert len(done) < len(pairs)
    assert (
        done.distance[:2].tolist() == softmatch.distance(graphs, pairs=pairs[:2]).distance.tolist()
    )
