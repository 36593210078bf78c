#!/usr/bin/env python3
"""Accuracy and confidence on the real pairs in $SOFTMATCH_DATA/real, with default settings.

Only vertices that have a true partner and are no seeds count.
"""

import argparse
import csv
import os
import sys
import tempfile
from pathlib import Path

import measure
from measure import Command, heading, row

ARCS = "--directed"
BARE = "--undirected"
BETWEEN = "--between ab.txt ba.txt"
GAPS = "--layer a.gap.txt b.gap.txt"
SEEDS = "--seeds seeds.txt"
FEATURES = "--features a.features.csv b.features.csv"
CASES = [
    ("worm", ARCS),
    ("worm", f"{ARCS} {BETWEEN}"),
    ("worm-gap", f"{ARCS} {GAPS}"),
    ("worm-gap", f"{ARCS} {GAPS} {BETWEEN} --between ab.gap.txt ba.gap.txt"),
    ("larva", ARCS),
    ("larva", f"{ARCS} {BETWEEN}"),
    *((f"witvliet-{ages}", ARCS) for ages in ("1-2", "4-5", "6-7", "7-8")),
    ("foursquare-twitter", SEEDS),
    ("douban", SEEDS),
    ("douban", FEATURES),
    ("acm-dblp", ""),
    ("acm-dblp", SEEDS),
    ("acm-dblp", FEATURES),
    ("larva-whole", f"{ARCS} {BETWEEN}"),
    # Both views list an edge's ends in one order, which would give the answer away.
    *((f"{name}-views", BARE) for name in ("yeast", "netscience", "flights", "polblogs")),
    ("dbp15k-zh-en", "--no-relations"),
    ("dbp15k-zh-en", ""),
    *((name, SEEDS) for name in ("dbp15k-zh-en", "dbp15k-ja-en", "srprs-en-fr")),
    ("sklearn", ""),
    ("anatomy", f"{ARCS} --labels a.labels.csv b.labels.csv"),
    *(("dbp15k-zh-en", f"--labels a.{kind}.csv b.{kind}.csv") for kind in ("english", "labels")),
]
SURE = 0.9


def pairs(path: Path) -> set[tuple[str, ...]]:
    return {tuple(line.split()) for line in path.read_text().splitlines()}


def table(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def grade(program: Path, folder: Path, flags: str, seed: str, scratch: Path) -> tuple[int, int]:
    """Prints a row, and returns the sure matches that are right, and all of them."""
    matching, candidates = scratch / "matching.tsv", scratch / "candidates.tsv"
    ending = "tsv" if (folder / "a.tsv").exists() else "txt"
    command: Command = [program, "align", *(folder / f"{g}.{ending}" for g in "ab"), "--seed", seed]
    command += [word if word.startswith("--") else folder / word for word in flags.split()]
    run = measure.run([*command, "-o", matching, "--candidates", candidates]).checked()

    truth = pairs(folder / "truth.txt") - (pairs(folder / "seeds.txt") if SEEDS in flags else set())
    asked = {a for a, _ in truth}
    found = [line for line in table(matching) if line["a"] in asked and line["b"]]
    calls = [(float(line["confidence"]), (line["a"], line["b"]) in truth) for line in found]
    sure = [is_right for confidence, is_right in calls if confidence >= SURE]
    listed = truth & {(line["a"], line["b"]) for line in table(candidates)}
    sums = sum(call[1] for call in calls), len(listed), sum(call[0] for call in calls)
    given = dict.fromkeys(w[2:] for w in flags.split() if w.startswith("--") and w != ARCS)
    shares = (f"{count / len(truth):.3f}" for count in sums)
    row(folder.name, ", ".join(given), *shares, f"{sum(sure)} of {len(sure)}", f"{run.seconds:.1f}")
    return sum(sure), len(sure)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    measure.add_binary_option(parser)
    parser.add_argument("--seed", default="0")
    parser.add_argument("names", nargs="*", help="parts of the folders' names [default: all]")
    args = parser.parse_args()
    if not (data := os.environ.get("SOFTMATCH_DATA")):
        sys.exit("set SOFTMATCH_DATA to the folder of networks")
    program = measure.binary(args.binary)
    heading("Pair", "Given", "Accuracy", "In top 5", "Mean confidence", "Sure and right", "Seconds")
    with tempfile.TemporaryDirectory() as scratch:
        counts = [
            grade(program, Path(data, "real", name), flags, args.seed, Path(scratch))
            for name, flags in CASES
            if not args.names or any(part in name for part in args.names)
        ]
    print(f"\n{sum(c[0] for c in counts)} of {sum(c[1] for c in counts)} sure matches are right")


if __name__ == "__main__":
    main()
