"""Renew the samples that come from networkx, igraph, openpyxl, NumPy, SciPy, pandas and pyarrow.

Every sample holds the graph of `support.rs`. Those whose names start with `directed` hold its arcs.
"""

import bz2
import datetime
import decimal
import json
import lzma
import tarfile
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet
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
    nx.write_gexf(graph, path("networkx.gexf"))
    write_json(path("networkx.json"), nx.node_link_data(graph))
    write_json(path("networkx-adjacency.json"), nx.adjacency_data(graph))
    write_json(path("networkx.cyjs"), nx.cytoscape_data(graph))
    twin = igraph.Graph([edge[:2] for edge in EDGES], directed=graph.is_directed())
    twin.vs["name"], twin.es["weight"] = NAMES, [edge[2] for edge in EDGES]
    twin.write_dot(str(path("igraph.dot")))
    if graph.is_directed():
        twin.write_dimacs(str(path("igraph.dimacs")), 0, 4, "weight")
    else:
        twin.vs["name"] = [name.replace("é", "e") for name in NAMES]  # LGL is ASCII.
        twin.write_lgl(str(path("igraph.lgl")))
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
    scipy.io.savemat(path("scipy-dense.mat"), {"A": dense, "note": "five people"})
    nested = {"Problem": {"name": "five people", "A": scipy.sparse.csc_array(dense)}}
    scipy.io.savemat(path("scipy-sparse.mat"), nested, do_compression=True)
    for layout in ("csr", "csc", "coo"):
        sparse = scipy.sparse.coo_array(dense).asformat(layout)
        scipy.sparse.save_npz(path(f"scipy-{layout}.npz"), sparse, compressed=layout == "csc")


def write_json(path: Path, data: object) -> None:
    path.write_text(json.dumps(data) + "\n")


def write_workbook() -> None:
    book = openpyxl.Workbook()
    book.active.append(["Source", "Target", "Weight"])
    for i, k, weight in EDGES:
        book.active.append([NAMES[i], NAMES[k], weight])
    book.create_sheet("Notes").append(["not", "edges"])
    book.save(SAMPLES / "openpyxl.xlsx")


def write_frames() -> None:
    rows = [(NAMES[i], NAMES[k], weight) for i, k, weight in EDGES]
    frame = pd.DataFrame(rows, columns=["source", "target", "weight"])
    frame.to_parquet(SAMPLES / "pandas.parquet")
    coded = frame.astype({"source": "category", "weight": "f4"}).set_axis([9, 7, 5, 3, 1, 2])
    coded.to_parquet(SAMPLES / "pandas-indexed.parquet", compression="zstd")
    coded.to_feather(SAMPLES / "pandas.feather")
    matrix = frame.pivot(index="source", columns="target", values="weight").loc[NAMES, NAMES]
    matrix.to_parquet(SAMPLES / "pandas-matrix.parquet", compression="gzip")
    born = pd.to_datetime(["1999-12-31 18:00", None, "2000-02-29 00:00"]).as_unit("ns")
    people = pd.DataFrame(
        {"born": born, "pets": [[1], [], [2]]}, pd.Index(list("xyz"), name="name")
    )
    people.to_parquet(SAMPLES / "dated.parquet")
    people.to_feather(SAMPLES / "dated.feather", compression="zstd")


def write_packed() -> None:
    """Each stream holds `named.csv` in two parts, as parallel packers write it."""
    text = (SAMPLES / "named.csv").read_bytes()
    packers = {"xz": lzma.compress, "bz2": bz2.compress, "zst": pa.Codec("zstd").compress}
    for ending, pack in packers.items():
        (SAMPLES / f"named.csv.{ending}").write_bytes(
            bytes(pack(text[:30])) + bytes(pack(text[30:]))
        )
    with tarfile.open(SAMPLES / "named.tar.xz", "w:xz") as archive:
        for name, content in (("data/README", "cytoscape.sif"), ("data/edges.csv", "named.csv")):
            member = tarfile.TarInfo(name)
            member.size = (SAMPLES / content).stat().st_size
            with (SAMPLES / content).open("rb") as file:
                archive.addfile(member, file)


def write_arrays() -> None:
    ends = np.array([edge[:2] for edge in EDGES])
    np.save(SAMPLES / "edge-index.npy", ends.T)
    logical = scipy.sparse.csc_array((np.ones(6, bool), tuple(ends.T)), shape=(5, 5))
    variables = {"before": logical, "after": np.eye(3, k=1, dtype="i2"), "waves": np.eye(2) * 1j}
    scipy.io.savemat(SAMPLES / "variables.mat", variables | {"edges": ends + 1.0})


def write_codes() -> None:
    """Each line has a graph6 or sparse6 code, its number of vertices, and the ends of its edges."""
    lines = []
    for size in (2, 4, 5, 8, 16, 17, 64):
        graph = nx.gnm_random_graph(size, min(size, 12), seed=size)
        ends = " ".join(str(end) for edge in graph.edges for end in edge)
        for encode in (nx.to_graph6_bytes, nx.to_sparse6_bytes):
            lines.append(f"{encode(graph, header=size == 5).decode().strip()} {size} {ends}\n")
    (SAMPLES / "networkx-codes.txt").write_text("".join(lines))


def write_described() -> None:
    graph = nx.path_graph(["x", "y", "z"])
    nx.set_node_attributes(graph, {"x": 1.5, "z": -2.0}, "size")
    nx.set_node_attributes(graph, {"x": "glia", "y": "neuron", "z": "glia"}, "type")
    nx.write_gml(graph, SAMPLES / "described.gml")
    nx.write_graphml(graph, SAMPLES / "described.graphml")
    nx.write_gexf(graph, SAMPLES / "described.gexf")
    write_json(SAMPLES / "described.json", nx.node_link_data(graph))
    write_json(SAMPLES / "described.cyjs", nx.cytoscape_data(graph))
    np.save(SAMPLES / "described.npy", [[1.5, 0.0], [np.nan, 1.0], [-2.0, 0.0]])


def write_cells() -> None:
    """Each sheet has cells whose value is not the text that they show."""
    ends, first, second = ["from", "to"], datetime.date(2024, 5, 1), datetime.date(2024, 5, 2)
    sheets: dict[str, list[list[object]]] = {
        "postcodes": [[*ends, "weight"], [210, 1002, 7], [1002, 94110, 3]],
        "tags": [[*ends], ["#sea", "#sun"], ["#sun", "Ann"]],
        "days": [[*ends], [first, "Ann"], [first, "Bo"], [second, "Bo"]],
        "remarks": [[*ends, "weight", "remark"], ["a", "b", 2, "=A2&B2"], ["b", "c", 3, "=A3&B3"]],
        "genes": [[*ends], ["TP53", "MDM2"], ["MDM2", datetime.date(2024, 9, 7)], ["ATM", "TP53"]],
        "formulas": [[*ends, "weight"], ["a", "b", "=1+1"], ["b", "c", "=1+2"]],
    }
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for row in book["postcodes"]["A2:B3"]:
        for cell in row:
            cell.number_format = "00000"
    book.save(SAMPLES / "cells.xlsx")


def write_values() -> None:
    """Values that are lost if they are taken for plain numbers or for text."""
    series = np.empty(2, object)
    series[:] = [np.eye(4, k=2), np.eye(3, k=1)]
    scipy.io.savemat(SAMPLES / "cells.mat", {"series": series, "xy": np.arange(10).reshape(5, 2)})
    stored = scipy.sparse.csc_array(([True, False, True], ([0, 1, 2], [1, 2, 0])), shape=(3, 3))
    scipy.io.savemat(SAMPLES / "stored-false.mat", {"A": stored})
    twice = scipy.sparse.coo_array(([True] * 3, ([0, 0, 2], [1, 1, 0])), shape=(3, 3))
    scipy.sparse.save_npz(SAMPLES / "true-twice.npz", twice)
    ids = [b"Ann", b"\x80", b"\x81", b"\xff" * 15 + b"\xfe"]
    binary = pa.table({"source": ids[:-1], "target": ids[1:]})
    pyarrow.parquet.write_table(binary, SAMPLES / "binary-ids.parquet")
    pyarrow.feather.write_feather(binary, SAMPLES / "binary-ids.feather")
    tens = [decimal.Decimal(n) for n in (10, 20, 30)]
    decimals = pa.table({"source": tens[:-1], "target": tens[1:]})
    pyarrow.parquet.write_table(decimals, SAMPLES / "decimal-ids.parquet")


write_cells()
write_values()
write_workbook()
write_frames()
write_packed()
write_arrays()
write_codes()
write_described()
write("", nx.Graph())
write("directed-", nx.DiGraph())
