#!/usr/bin/env python3
"""Edit distances on public molecules: quality, time, networkx, the nearest, and a million pairs.

SOFTMATCH_DATA=/path/to/data benches/distance.py. It needs networkx. Times are those of the whole
process, on the CPU's clock, unless they say otherwise.
"""

import argparse
import csv
import os
import random
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import networkx as nx

import measure
from measure import Command, Run

COSTS = {"aids700": "1,1,1,1", "mutagenicity": "2.75,5.5,0.825,0.825"}
NEAREST = 10


def rows(text: str) -> list[list[str]]:
    return list(csv.reader(text.splitlines(), delimiter="\t"))[1:]


def command(program: Path, folder: Path, *flags: str | Path) -> Command:
    edges, vertices = folder / "edges.tsv", folder / "vertices.tsv"
    return [program, "distance", edges, "--vertex-table", vertices, "--backend", "cpu", *flags]


def quality(program: Path, folder: Path, seed: int) -> float:
    """Prints a row for the pairs whose distances are known, and gives the seconds for each."""
    pairs, costs = folder / "pairs.tsv", COSTS[folder.name]
    flags = ["--pairs", str(pairs), "--costs", costs, "--threads", "1", "--seed", str(seed)]
    run = measure.run(command(program, folder, *flags)).checked()
    known = [float(row[2]) for row in rows(pairs.read_text())]
    found = [
        (float(row[2]), float(row[3]), x) for row, x in zip(rows(run.output), known, strict=True)
    ]
    if any(bound > true + 1e-6 or distance < true - 1e-6 for distance, bound, true in found):
        sys.exit(f"{folder.name}: a known distance is not between the bound and the distance")
    mean, each = statistics.fmean, run.busy_seconds / len(found)
    measure.row(
        folder.name,
        len(found),
        f"{mean(distance < true + 1e-6 for distance, _, true in found):.1%}",
        f"{mean((distance - true) / max(true, 1) for distance, _, true in found):.3%}",
        f"{mean(distance == bound for distance, bound, _ in found):.1%}",
        f"{mean((true - bound) / max(true, 1) for _, bound, true in found):.2%}",
        f"{1e3 * each:.3g}",
    )
    return each


def networkx_seconds(folder: Path, count: int) -> float:
    """The mean for the first `count` pairs, whose distances it must find too."""
    graphs: dict[str, nx.Graph] = defaultdict(nx.Graph)
    for graph, vertex, label in rows((folder / "vertices.tsv").read_text()):
        graphs[graph].add_node(vertex, label=label)
    for graph, source, target, _ in rows((folder / "edges.tsv").read_text()):
        graphs[graph].add_edge(source, target)
    pairs, start = rows((folder / "pairs.tsv").read_text())[:count], time.process_time()
    for a, b, known in pairs:
        if nx.graph_edit_distance(graphs[a], graphs[b], node_match=dict.__eq__) != float(known):
            sys.exit(f"networkx finds another distance for {a} and {b}")
    return (time.process_time() - start) / len(pairs)


def by_graph(run: Run, both_ways: bool) -> dict[str, list[float]]:
    found = defaultdict(list)
    for a, b, distance, _ in rows(run.output):
        for graph in (a, b) if both_ways else (a,):
            found[graph].append(float(distance))
    return {graph: sorted(distances)[:NEAREST] for graph, distances in found.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    measure.add_binary_option(parser)
    parser.add_argument("--networkx-pairs", type=int, default=30, help="how many it gets")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    if "SOFTMATCH_DATA" not in os.environ:
        sys.exit("SOFTMATCH_DATA must name a folder with small/aids700 and small/mutagenicity")
    program, data = measure.binary(args.binary), Path(os.environ["SOFTMATCH_DATA"], "small")
    aids = data / "aids700"

    measure.heading(
        "Collection", "Pairs", "Exact", "Mean excess", "Proved", "Bound short by", "ms a pair"
    )
    ours, _ = (quality(program, data / name, args.seed) for name in COSTS)

    measure.heading("On aids700", "Result")
    theirs = networkx_seconds(aids, args.networkx_pairs)
    measure.row("networkx", f"{theirs:.2f} s a pair: {theirs / ours:,.0f} times as long")
    every = measure.run(command(program, aids)).checked()
    nearest = measure.run(command(program, aids, "--nearest", str(NEAREST))).checked()
    if by_graph(every, both_ways=True) != by_graph(nearest, both_ways=False):
        sys.exit("the nearest have other distances than all pairs give")
    measure.row(f"All {len(rows(every.output)):,} pairs", f"{every.busy_seconds:.2f} s")
    share = nearest.busy_seconds / every.busy_seconds
    measure.row(f"The {NEAREST} nearest", f"{nearest.busy_seconds:.2f} s: {share:.2f} of that")
    with tempfile.TemporaryDirectory() as scratch:
        names = sorted({row[0] for row in rows((aids / "vertices.tsv").read_text())})
        draw, pairs = random.Random(0).choice, Path(scratch, "pairs.tsv")
        pairs.write_text("".join(f"{draw(names)}\t{draw(names)}\n" for _ in range(10**6)))
        million = measure.run(command(program, aids, "--pairs", pairs)).checked()
    busy, waited = million.busy_seconds, million.seconds
    measure.row(
        "A million pairs", f"{busy:.1f} s; {waited:.1f} s of waiting on {os.cpu_count()} cores"
    )


if __name__ == "__main__":
    main()
