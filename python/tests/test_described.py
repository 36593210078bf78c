"""Features, types, allowed pairs, layers and arcs between the graphs, in each of their forms."""

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import softmatch

pytestmark = pytest.mark.filterwarnings("ignore::softmatch.AlignmentWarning")

SIZE = 30
#: The structure of two stars says nothing about their leaves.
NAMES = [f"a{i}" for i in range(SIZE)], [f"b{i}" for i in range(SIZE)]
PARTNER = np.array([0, *np.random.default_rng(0).permutation(range(1, SIZE))])
TRUTH = {NAMES[0][i]: NAMES[1][j] for i, j in enumerate(PARTNER)}
POINTS = np.random.default_rng(1).normal(size=(SIZE, 4))
#: For each graph, the number that a vertex shares with its partner.
KEYS = np.arange(SIZE), np.argsort(PARTNER)


def stars():
    return [nx.star_graph(names) for names in NAMES]


def table(side):
    frame = pd.DataFrame(POINTS[KEYS[side]], index=NAMES[side], columns=list("wxyz"))
    return frame.assign(kind=[f"k{key % 3}" for key in KEYS[side]])


def written(frame, path, **options):
    frame.to_csv(path, **options)
    return path


FEATURES = {
    "array": lambda side, _: POINTS[KEYS[side]],
    "lists": lambda side, _: POINTS[KEYS[side]].tolist(),
    "sparse": lambda side, _: sparse.csr_array(POINTS[KEYS[side]]),
    "frame": lambda side, _: table(side).iloc[::-1, :: 1 - 2 * side],
    "names as a column": lambda side, _: table(side).iloc[::-1].reset_index(),
    "gaps": lambda side, _: table(side).mask(np.eye(SIZE, 5, dtype=bool)),
    "vectors": lambda side, _: dict(zip(NAMES[side], POINTS[KEYS[side]], strict=True)),
    "records": lambda side, _: table(side).to_dict("index") | {"stranger": {"w": 1}},
    "file": lambda side, folder: written(table(side), folder / f"{side}.csv"),
}


@pytest.mark.parametrize("form", FEATURES)
def test_features_tell_the_leaves_apart(form, tmp_path):
    features = [FEATURES[form](side, tmp_path) for side in (0, 1)]
    assert softmatch.align(*stars(), features=features).matching == TRUTH


def test_features_and_types_can_be_attributes():
    a, b = stars()
    for side, graph in enumerate((a, b)):
        for name, key in zip(NAMES[side], KEYS[side], strict=True):
            graph.nodes[name].update(
                place=tuple(POINTS[key]), kind=key % 3, key=int(key), name=name
            )
    b = igraph.Graph.from_networkx(b)
    for options in (
        {"features": "place"},
        {"features": ["place", "kind"]},
        {"features": ("place", POINTS[KEYS[1]])},
        {"types": "key"},
    ):
        assert softmatch.align(a, b, **options).matching == TRUTH
    with pytest.raises(ValueError, match="no vertex has the attribute 'plcae'"):
        softmatch.align(a, b, features="plcae")


def test_only_like_types_are_matched(tmp_path):
    as_file = written(pd.Series(KEYS[1], NAMES[1], name="type"), tmp_path / "types.csv")
    for types in (
        KEYS,
        (KEYS[0].astype(float), [str(key) for key in KEYS[1]]),
        (dict(zip(NAMES[0], KEYS[0], strict=True)), pd.Series(KEYS[1], NAMES[1]).iloc[::-1]),
        (KEYS[0], as_file),
    ):
        assert softmatch.align(*stars(), types=types).matching == TRUTH
    lacking = softmatch.align(*stars(), types=(KEYS[0], np.where(KEYS[1] == 5, -1, KEYS[1])))
    assert lacking.matching == {a: b for a, b in TRUTH.items() if a != "a5"}


def test_a_vertex_takes_only_an_allowed_partner(tmp_path):
    # Each leaf may also take the hub, which the other hub needs.
    lists = {a: {b, "b0"} for a, b in TRUTH.items()}
    pairs = [(a, b) for a in lists for b in lists[a]]
    mask = np.eye(SIZE, dtype=bool)[PARTNER] | (np.arange(SIZE) == 0)
    frame = pd.DataFrame(pairs, columns=["a", "b"])
    labelled = pd.DataFrame(mask, *NAMES).iloc[::-1]
    as_file = written(frame, tmp_path / "allowed.csv", index=False)
    for allowed in (lists, TRUTH, pairs, mask, frame, labelled, as_file):
        assert softmatch.align(*stars(), allowed=allowed).matching == TRUTH


TAILS, HEADS = np.nonzero(np.triu(np.random.default_rng(2).random((SIZE, SIZE)) < 0.4, 1))
WEIGHTS = np.random.default_rng(3).integers(1, 9, len(TAILS))


def wiring(side, other=None):
    """The same arcs by their keys, to the graph's own vertices or to the `other`'s."""
    sides = side, side if other is None else other
    tails, heads = (np.array(NAMES[s])[np.argsort(KEYS[s])] for s in sides)
    return pd.DataFrame({"source": tails[TAILS], "target": heads[HEADS], "weight": WEIGHTS})


def as_matrix(arcs, rows, columns):
    wide = arcs.pivot(index="source", columns="target", values="weight")
    return wide.reindex(index=NAMES[rows], columns=NAMES[columns]).fillna(0)


ARCS = {
    "frame": lambda arcs, *_: arcs,
    "labelled": lambda arcs, _, *sides: as_matrix(arcs, *sides).iloc[::-1],
    "array": lambda arcs, _, *sides: as_matrix(arcs, *sides).to_numpy(),
    "networkx": lambda arcs, *_: nx.from_pandas_edgelist(arcs, edge_attr=True),
    "file": lambda arcs, folder, *sides: written(arcs, folder / f"{sides}.csv", index=False),
}


@pytest.mark.parametrize("form", ARCS)
def test_a_layer_tells_the_leaves_apart(form, tmp_path):
    layer = [ARCS[form](wiring(side), tmp_path, side, side) for side in (0, 1)]
    (scored,) = softmatch.score(*stars(), TRUTH, layer=layer).layers
    assert (scored.conserved_edges, scored.disagreement) == (len(WEIGHTS), 0)
    found = softmatch.align(*stars(), layers=[layer])
    assert (found.matching, found.metrics.layers) == (TRUTH, (scored,))


@pytest.mark.parametrize("form", ARCS)
def test_arcs_between_the_halves_tell_the_leaves_apart(form, tmp_path):
    between = [ARCS[form](wiring(*sides), tmp_path, *sides) for sides in ((0, 1), (1, 0))]
    expected = softmatch.Crossing(
        arcs=len(WEIGHTS),
        conserved_arcs=len(WEIGHTS),
        overlap=WEIGHTS @ WEIGHTS,
        min_overlap=sum(WEIGHTS),
    )
    assert softmatch.score(*stars(), TRUTH, between=between).between == (expected,)
    assert softmatch.align(*stars(), between=[between]).matching == TRUTH


def test_layers_in_files_and_in_memory_may_name_new_vertices(tmp_path):
    (tmp_path / "a.txt").write_text("a1 far\n")
    (tmp_path / "b.txt").write_text("b1 away\n")
    layers = [
        (tmp_path / "a.txt", tmp_path / "b.txt"),
        [nx.path_graph([n[2], 7, 8]) for n in NAMES],
    ]
    pairs = {"far": "away", "a1": "b1", "a2": "b2", 7: 7, 8: 8}
    scored = softmatch.score(*stars(), pairs, layers=layers)
    assert [layer.conserved_edges for layer in scored.layers] == [1, 2]


def test_classes_respect_what_describes_one_graph():
    path = nx.path_graph("pqr")
    nx.set_node_attributes(path, {"p": 1, "q": 1, "r": 2}, "kind")
    for options in ({"types": "kind"}, {"features": [1, 1, 2]}, {"layers": [nx.path_graph("pq")]}):
        assert softmatch.classes(path, **options).a == {"p": 0, "q": 1, "r": 2}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"features": POINTS}, "takes a pair"),
        (
            {"features": (POINTS, POINTS[1:])},
            "features of B: there are 29 rows, but its graph has 30",
        ),
        ({"features": (POINTS, POINTS[:, 1:])}, "A has 4 columns.*B has 3"),
        ({"features": (table(0), table(1).drop(columns="x"))}, '"x" is missing from features of B'),
        ({"features": (table(0), table(1).assign(x="text"))}, '"text" under "x" is not a number'),
        ({"features": (table(1), table(0))}, 'A: the label "b0" .* is no vertex'),
        ({"features": (table(0).rename(index={"a1": "a2"}), table(1))}, '"a2" has two rows'),
        ({"features": (POINTS, POINTS + np.inf)}, "not finite"),
        ({"features": (table(0), table(1)), "feature_columns": ["v"]}, 'no column is "v"'),
        ({"types": [table(side).drop(columns="kind") for side in (0, 1)]}, "type_column"),
        ({"allowed": {"a1": []}}, "'a1' may take no partner"),
        ({"allowed": {"a1": ["a2"]}}, '"a2" is unknown: no vertex of B'),
        ({"layers": [np.eye(3)]}, "takes a pair"),
        ({"layers": (np.eye(3), np.eye(3))}, "layer 2 of A: there are 3 rows, but A has 30"),
        ({"layers": (wiring(1), wiring(0))}, "give A's file first"),
        ({"between": (wiring(1, 0), wiring(0, 1)), "directed": True}, "should run from A to B"),
        ({"objective": "best"}, "objective.*not one of auto"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        softmatch.align(*stars(), **options)
