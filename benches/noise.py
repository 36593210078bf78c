#!/usr/bin/env python3
"""Accuracy under heavy noise: the table and the plot of docs/quality.md.

A pair is a graph and a renamed copy, in which a share p of the edges is removed and as many are
added. For the roads, which need $SOFTMATCH_DATA, each of two copies lacks a share p. A vertex that
has lost all its edges still counts. Times are of the processor, over all threads. It needs
networkx, SciPy and matplotlib.
"""

import argparse
import json
import os
import random
import resource
import shlex
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import networkx as nx

import measure
from measure import Pair, heading, row

Edge = tuple[int, int]
#: By family and then by p: for each draw, the accuracy and the seconds.
Results = dict[str, dict[str, list[list[float]]]]


@dataclass(frozen=True)
class Family:
    title: str
    #: From a seed to a graph on the vertices 0, 1, ...
    draw: Callable[[int], Any]
    noises: tuple[float, ...]
    #: Whether both copies lose edges, and none gains any.
    thinned: bool = False


def roads(_seed: int) -> Any:
    path = Path(os.environ["SOFTMATCH_DATA"], "pairs", "euroroad", "a.txt")
    return nx.convert_node_labels_to_integers(nx.read_edgelist(path))


def uniform(size: int, degree: int, *noises: float) -> Family:
    title = f"Random, {size:,} vertices, degree {degree}"
    return Family(title, lambda seed: nx.gnm_random_graph(size, size * degree // 2, seed), noises)


FAMILIES = {
    "sparse": uniform(500, 4, 0.1, 0.2, 0.25, 0.3, 0.35),
    "medium": uniform(500, 10, 0.25, 0.3, 0.35),
    "dense": uniform(500, 80, 0.2, 0.25, 0.3),
    "regular": Family(
        "10-regular, 500 vertices",
        lambda seed: nx.random_regular_graph(10, 500, seed),
        (0.05, 0.1, 0.15, 0.2),
    ),
    "tree": Family("Tree, 1,000 vertices", lambda s: nx.random_labeled_tree(1000, seed=s), (0.1,)),
    "roads": Family("euroroad, each copy thinned", roads, (0.2,), thinned=True),
    "large": uniform(50_000, 10, 0.2),
}

#: Accuracies at p = 0, 0.05, ... from the README of the GitHub repository
#: mlelarge/chaining-gnn-graph-alignment (commit 0754a8c; Lelarge, arXiv 2510.03086):
#: its rows "ChFGNN FAQ" and "FAQ(D_cx)".
PUBLISHED = {
    "Chained GNNs, then FAQ": {
        "sparse": [0.98, 0.98, 0.96, 0.95, 0.93, 0.85, 0.52, 0.09],
        "dense": [1, 1, 1, 1, 0.99, 0.62, 0.01, 0.01],
        "regular": [1, 0.95, 0.56, 0.008, 0.003],
    },
    "FAQ from a convex start": {
        "sparse": [0.98, 0.98, 0.96, 0.95, 0.73, 0.13, 0.04, 0.02],
        "dense": [1, 1, 1, 1, 1, 0.21, 0.01, 0.01],
        "regular": [0.002, 0.003, 0.003, 0.002, 0.003],
    },
}
PUBLISHED_STEP = 0.05


def write_pair(family: Family, noise: float, seed: int, folder: Path) -> Pair:
    graph, rng = family.draw(seed), random.Random(f"noise {seed}")
    size, edges = len(graph), sorted((min(edge), max(edge)) for edge in graph.edges)
    kept = len(edges) - round(noise * len(edges))
    first = rng.sample(edges, kept) if family.thinned else edges
    second: set[Edge] = set(rng.sample(edges, kept))
    while not family.thinned and len(second) < len(edges):
        u, v = sorted(rng.sample(range(size), 2))
        if not graph.has_edge(u, v):
            second.add((u, v))

    pair = Pair(family.title, *(folder / f"{name}.txt" for name in ("a", "b", "truth")))
    names = [[f"{side}{v}" for v in rng.sample(range(size), size)] for side in "ab"]
    for path, name, copy in zip((pair.a, pair.b), names, (first, sorted(second)), strict=True):
        lone = set(range(size)).difference(*copy)
        lines = [f"{name[u]} {name[v]}\n" for u, v in copy] + [f"{name[v]}\n" for v in lone]
        path.write_text("".join(rng.sample(lines, len(lines))))
    pair.truth.write_text("".join(f"{u} {v}\n" for u, v in zip(*names, strict=True)))
    return pair


def solve(program: Path, pair: Pair, flags: list[str]) -> list[float]:
    """The accuracy and the seconds."""
    matching = pair.a.with_name("matching.tsv")
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    measure.run([program, "align", pair.a, pair.b, "-o", matching, *flags]).checked()
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return [float(measure.quality(program, pair, matching)[1]), seconds]


def faq_seconds(pair: Pair) -> float:
    """SciPy's solver alone, on one thread."""
    from scipy.optimize import quadratic_assignment

    a, b = (nx.to_numpy_array(nx.read_adjlist(path)) for path in (pair.a, pair.b))
    start = time.process_time()
    quadratic_assignment(a, b, options={"maximize": True})
    return time.process_time() - start


def plot(results: Results, path: Path) -> None:
    import matplotlib.pyplot as plt

    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "softmatch"})
    figure, panels = plt.subplots(1, 3, figsize=(10, 3.5), layout="constrained", sharey=True)
    for axes, name in zip(panels, ("sparse", "dense", "regular"), strict=True):
        ours = sorted((float(p), draws) for p, draws in results.get(name, {}).items())
        means = [statistics.mean(draw[0] for draw in draws) for _, draws in ours]
        axes.plot([p for p, _ in ours], means, "o-", label="softmatch, measured", zorder=3)
        for (label, rows), style in zip(PUBLISHED.items(), ("s--", "^:"), strict=True):
            noises = [step * PUBLISHED_STEP for step in range(len(rows[name]))]
            axes.plot(noises, rows[name], style, markersize=4, label=f"{label}, published")
        axes.set(title=FAMILIES[name].title, xlabel="share of edges replaced")
        axes.grid(alpha=0.3)
    panels[0].set(ylabel="accuracy")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    measure.add_binary_option(parser)
    parser.add_argument(
        "rows", nargs="*", help=f"FAMILY or FAMILY:P,P,... of {', '.join(FAMILIES)}"
    )
    parser.add_argument("--draws", type=int, default=5)
    parser.add_argument("--flags", type=shlex.split, default=[], help="more flags for align")
    parser.add_argument("--faq", action="store_true", help="time SciPy's FAQ too")
    parser.add_argument("--keep", type=Path, help="a JSON file of results, to read and add to")
    parser.add_argument("--plot", type=Path, help="draw the results as an SVG file")
    args = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    program = measure.binary(args.binary)
    results: Results = json.loads(args.keep.read_text()) if args.keep and args.keep.exists() else {}

    heading("Pair", "p", "Accuracy", "Each draw", "Seconds", *["FAQ's seconds"] * args.faq)
    has_data = "SOFTMATCH_DATA" in os.environ
    for asked in args.rows or [name for name in FAMILIES if has_data or name != "roads"]:
        name, _, noises = asked.partition(":")
        family = FAMILIES.get(name) or sys.exit(f"there is no family {name}")
        for noise in map(float, noises.split(",")) if noises else family.noises:
            draws, peer = results.setdefault(name, {}).setdefault(str(noise), []), []
            for seed in range(len(draws), args.draws):
                with tempfile.TemporaryDirectory() as folder:
                    pair = write_pair(family, noise, seed, Path(folder))
                    draws.append(solve(program, pair, args.flags))
                    peer += [faq_seconds(pair)] if args.faq else []
            accuracy, seconds = (f"{statistics.mean(x):.2f}" for x in zip(*draws, strict=True))
            each = ", ".join(f"{draw[0]:.2f}" for draw in draws)
            theirs = [f"{statistics.mean(peer):.2f}"] if peer else []
            row(family.title, f"{noise:.2f}", accuracy, each, seconds, *theirs)
            if args.keep:
                args.keep.write_text(json.dumps(results))
    if args.plot:
        plot(results, args.plot)


if __name__ == "__main__":
    main()
