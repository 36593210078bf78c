#!/usr/bin/env python3
"""Race softmatch against SciPy's FAQ, POT's Gromov-Wasserstein and pygmtools's GAMGM.

The pairs are the folders in $SOFTMATCH_DATA/pairs, or else the sample pair. Every run is a process
of its own, on all cores. Our time is the whole process; a peer's is its solver alone, without
Python's start, its imports or the reading. A ratio is the peer's time over ours.
"""

import argparse
import statistics
import tempfile
from dataclasses import dataclass
from pathlib import Path

import measure
from measure import MB, Command, Pair, heading, row

PEERS = ["scipy", "pot", "pygmtools"]
#: From this many vertices, a pair also counts in the second mean.
LARGE = 700
#: The seconds that a peer's process gets beyond the limit, to start and to read.
GRACE = 10


@dataclass(frozen=True)
class Ratio:
    peer: str
    vertices: int
    value: float
    #: Whether the peer ran out of time, so that the true ratio is larger.
    bound: bool


def race(
    pair: Pair, program: Path, peers: Command, args: argparse.Namespace, matching: Path
) -> list[Ratio]:
    """Prints a row for each tool."""
    size = max(measure.softmatch_json(program, "info", g)["vertices"] for g in (pair.a, pair.b))
    ours = measure.median_run([program, "align", pair.a, pair.b, "-o", matching], args.repeats)
    figures = f"{ours.seconds:.3f}", f"{ours.peak_bytes / MB:.0f}"
    row(pair.name, size, "softmatch", *figures, *measure.quality(program, pair, matching), "")

    ratios = []
    for peer in args.peers:
        run = measure.run([*peers, "match", peer, pair.a, pair.b, matching], args.limit + GRACE)
        if run.failure and not run.timed_out:
            row(pair.name, size, peer, f"failed: {run.failure}", "", "", "", "")
            continue
        seconds, over = (args.limit, "> ") if run.timed_out else (float(run.output), "")
        quality = ["", ""] if run.timed_out else measure.quality(program, pair, matching)
        ratios.append(Ratio(peer, size, seconds / ours.seconds, run.timed_out))
        figures = f"{over}{seconds:.3f}", f"{over}{run.peak_bytes / MB:.0f}"
        row(pair.name, size, peer, *figures, *quality, f"{over}{ratios[-1].value:.1f}")
    return ratios


def summarise(ratios: list[Ratio], peers: list[str]) -> None:
    heading("Peer", "Pairs", "Count", "Least ratio", "Geometric mean")
    for peer in peers:
        for label, least_size in (("all", 0), (f"n >= {LARGE}", LARGE)):
            if chosen := [r for r in ratios if r.peer == peer and r.vertices >= least_size]:
                least = min(chosen, key=lambda ratio: ratio.value)
                mean = statistics.geometric_mean(ratio.value for ratio in chosen)
                over = "> " * any(ratio.bound for ratio in chosen)
                figures = f"{'> ' * least.bound}{least.value:.1f}", f"{over}{mean:.1f}"
                row(peer, label, len(chosen), *figures)


def main() -> None:
    known = measure.known_pairs()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", nargs="+", choices=known, default=list(known))
    parser.add_argument("--peers", nargs="+", choices=PEERS, default=PEERS)
    parser.add_argument("--limit", type=float, default=120, help="a peer's seconds [default: 120]")
    parser.add_argument("--repeats", type=int, default=3, help="our runs; the median counts")
    measure.add_binary_option(parser)
    args = parser.parse_args()

    program, peers = measure.binary(args.binary), measure.peers_command()
    print(measure.run([*peers, "versions"]).checked().output, end="")
    heading("Pair", "n", "Tool", "Seconds", "Peak MB", "Edge correctness", "Accuracy", "Ratio")
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        for name in args.pairs:
            ratios += race(known[name], program, peers, args, Path(folder, "matching.tsv"))
    summarise(ratios, args.peers)


if __name__ == "__main__":
    main()
