"""Every kind of graph is read by one set of rules, and is left as it was."""

import pickle

import igraph
import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import softmatch


def strided(matrix):
    return np.repeat(matrix, 2, axis=1)[:, ::2]


def read_only(matrix):
    matrix = matrix.copy()
    matrix.flags.writeable = False
    return matrix


def with_repeats(matrix):
    """A CSR matrix that stores each entry as two halves, which SciPy would merge in place."""
    once = sparse.csr_array(matrix)
    parts = np.repeat(once.data / 2, 2), np.repeat(once.indices, 2), once.indptr * 2
    return sparse.csr_array(parts, shape=once.shape)


def stored(graph):
    """The data of a graph, without what its library caches in it."""
    if isinstance(graph, nx.Graph):
        return pickle.dumps(nx.to_dict_of_dicts(graph))
    if sparse.issparse(graph) and graph.format == "csr":
        return pickle.dumps([graph.data, graph.indices, graph.indptr])
    return pickle.dumps(graph)


TYPES = ["?", "i1", "u8", "f2", "f4", ">f8", "g", "c16", "O"]
FORMS = {
    **{code: lambda matrix, code=code: matrix.astype(code) for code in TYPES},
    **{
        name: getattr(sparse, name)
        for name in ["csr_matrix", "csc_array", "coo_array", "lil_array", "dok_array", "bsr_array"]
    },
    "fortran": np.asfortranarray,
    "strided": strided,
    "read-only": read_only,
    "list": np.ndarray.tolist,
    "repeats": with_repeats,
    "networkx": lambda matrix: nx.from_numpy_array(matrix, create_using=nx.DiGraph),
    "igraph": lambda matrix: igraph.Graph.Adjacency(matrix.tolist()),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_planted_matching_and_is_unchanged(plant, form):
    pair = plant(directed=True)
    a, b = FORMS[form](pair.a), FORMS[form](pair.b)
    before = stored(a), stored(b)
    found = softmatch.align(a, b)
    assert found.indices_b.tolist() == pair.partner.tolist()
    assert found.metrics.overlap == pair.a.sum()
    assert (stored(a), stored(b)) == before


def test_names_are_the_callers_own_objects():
    a = nx.Graph([((0, 0), 1, {"weight": 2}), (1, "1", {"weight": 5})])
    b = igraph.Graph([(0, 1), (1, 2)], vertex_attrs={"name": list("xyz")})
    b.es["weight"] = [5, 2]
    assert softmatch.align(a, b).matching == {(0, 0): "z", 1: "y", "1": "x"}


def test_a_file_and_a_graph_in_memory_make_a_pair(lesmis):
    a, b, truth = lesmis
    in_memory = nx.read_edgelist(b)
    assert softmatch.score(str(a), in_memory, truth).edge_correctness == 1
    assert softmatch.align(in_memory, a).metrics.conserved_edges > 240


def overlap(graph, **options):
    """Of `graph` with itself: the sum of the squares of the matrix that was read."""
    vertices = graph if isinstance(graph, nx.Graph) else range(len(graph))
    return softmatch.score(graph, graph, {v: v for v in vertices}, **options).overlap


def test_weights_and_repeats():
    graph = nx.MultiGraph([(0, 1, {"weight": 2, "synapses": 7}), (1, 0, {"weight": 3})])
    assert overlap(graph) == 2 * 3**2
    assert overlap(graph, repeats="sum") == 2 * 5**2
    assert overlap(graph, weight="synapses") == 2 * 7**2
    assert overlap(graph, weighted=False) == overlap(graph, weight=None) == 2
    assert overlap(np.array([[4, 3], [3, 0]]), repeats="sum") == 4**2 + 2 * 3**2
    assert overlap(np.ma.masked_equal([[4, 3], [3, 0]], 4)) == 2 * 3**2
    with pytest.raises(ValueError, match="no edge of A has the attribute 'wieght'"):
        overlap(graph, weight="wieght")


def test_repeated_edges_get_the_note_of_a_file():
    graph = nx.MultiGraph([(0, 1, {"weight": 2}), (1, 0), (1, 2)])
    assert "A: merged 1 repeated listing" in softmatch.align(graph, graph).notes[0]


@pytest.mark.parametrize("kind", ["f4", "f8"])
def test_signed_matrices_are_symmetric_at_their_own_precision(kind):
    rng = np.random.default_rng(0)
    a = np.corrcoef(rng.normal(size=(20, 30))).astype(kind)
    a[0, 1] = np.nextafter(a[1, 0], 1, dtype=kind)
    partner = rng.permutation(20)
    found = softmatch.align(a[np.ix_(partner, partner)], a)
    assert found.indices_b.tolist() == partner.tolist()
    assert found.metrics.conserved_edges == 20 * 19 / 2


def test_a_pair_is_directed_only_if_both_say_so(tmp_path):
    arc, edge = np.array([[0, 1], [0, 0]]), np.array([[0, 1], [1, 0]])
    same = {0: 0, 1: 1}
    assert softmatch.score(arc, arc.T, same).conserved_edges == 0
    assert softmatch.score(arc, arc.T, same, directed=False).conserved_edges == 1
    assert softmatch.score(edge, arc, same).edge_correctness == 1
    assert softmatch.score(edge, arc, same, directed=True).edge_correctness == 0.5
    assert "both are read as undirected" in softmatch.align(edge, arc).notes[0]
    np.save(tmp_path / "arc.npy", arc)
    assert softmatch.score(tmp_path / "arc.npy", arc.T, {"0": 0, "1": 1}).conserved_edges == 0
    assert softmatch.score(edge, tmp_path / "arc.npy", {0: "0", 1: "1"}).edge_correctness == 1


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (np.ones((2, 3)), "A must be square"),
        (np.ones(4), "A must be a matrix"),
        (None, "A must be a matrix"),
        (np.empty((0, 0)), "at least one vertex"),
        (nx.Graph(), "at least one vertex"),
        ([[0, -np.inf], [1, 0]], r"A: entry \(0, 1\): the weight -inf"),
        ([[0, np.nan], [1, 0]], "weight NaN"),
        ([[0, 1j], [1, 0]], "real numbers"),
        ([["a", "b"], ["c", "d"]], "real numbers"),
        (nx.Graph([("u", "v", {"weight": "heavy"})]), "weights of A must hold real numbers"),
        ("no-such-file.txt", "no-such-file.txt"),
    ],
)
def test_a_bad_graph_is_a_value_error_with_the_cause(graph, message):
    with pytest.raises(ValueError, match=message):
        softmatch.align(graph, np.eye(2))


def test_an_error_in_a_file_names_the_line_and_the_keyword(tmp_path):
    path = tmp_path / "bad.txt"
    path.write_text("a b 1\nb c inf\n")
    with pytest.raises(ValueError, match=r"bad\.txt: line 2.*weighted=False"):
        softmatch.align(path, path)
    assert softmatch.align(path, path, weighted=False).metrics.conserved_edges == 2


def test_a_job_that_does_not_fit_is_a_memory_error():
    ring = nx.cycle_graph(3000)
    with pytest.raises(MemoryError, match="max_memory"):
        softmatch.align(ring, ring, mode="dense", max_memory="20M")
    vast = sparse.coo_array((2**40, 2**40))
    with pytest.raises(MemoryError, match="vertices"):
        softmatch.align(vast, vast)
