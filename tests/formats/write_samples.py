"""Write the samples that come from networkx, NumPy and SciPy. Run it to renew them.

Every sample holds the graph of `support.rs`. Those whose names start with `directed` hold its arcs.
"""

from pathlib import Path

import networkx as nx
import numpy as np
import scipy.io
import scipy.sparse

SAMPLES = Path(__file__).parent / "samples"
NAMES = ["Ann", "Bo", "Cécile", "Dee", "Ed"]
EDGES = [(0, 1, 2.0), (1, 2, 0.5), (2, 0, 1.0), (2, 3, 4.0), (3, 4, 3.0), (4, 1, 1.5)]


def write(prefix: str, graph: nx.Graph) -> None:
    def path(name: str) -> Path:
        return SAMPLES / f"{prefix}{name}"

    graph.add_nodes_from(NAMES)
    graph.add_weighted_edges_from((NAMES[i], NAMES[k], w) for i, k, w in EDGES)
    nx.write_gml(graph, path("networkx.gml"))
    nx.write_graphml(graph, path("networkx.graphml"))
    nx.write_pajek(graph, path("networkx.net"))
    if not graph.is_directed():
        nx.write_edgelist(graph, path("networkx.edgelist"))
        nx.write_adjlist(graph, path("networkx.adjlist"))
        lines = path("networkx.adjlist").read_text().splitlines(keepends=True)
        path("networkx.adjlist").write_text("".join(lines[2:]))  # Drop the command and the time.

    dense = nx.to_numpy_array(graph)
    np.savetxt(path("numpy.txt"), dense)
    np.save(path("numpy.npy"), dense)
    np.save(path("numpy-fortran-half.npy"), np.asfortranarray(dense.astype(">f2")))
    np.savez_compressed(path("numpy.npz"), adjacency=dense.astype("f4"))
    scipy.io.mmwrite(path("scipy-array.mtx"), dense)
    scipy.io.mmwrite(path("scipy.mtx"), scipy.sparse.coo_array(dense))
    for layout in ("csr", "csc", "coo"):
        sparse = scipy.sparse.coo_array(dense).asformat(layout)
        scipy.sparse.save_npz(path(f"scipy-{layout}.npz"), sparse, compressed=layout == "csc")


write("", nx.Graph())
write("directed-", nx.DiGraph())
