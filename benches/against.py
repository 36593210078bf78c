#!/usr/bin/env python3
"""Time softmatch against another build of it, turn by turn, with default settings.

It needs $SOFTMATCH_DATA. Times are of the whole process.
"""

import argparse
import os
import statistics
import sys
import tempfile
from pathlib import Path

import measure
from measure import Command, heading, row

MIDDLING = [
    "voles",
    "yeast",
    "euroroad",
    "arenas",
    "polblogs",
    "chameleon",
    "japanesebook",
    "flights",
]
NETWORKS = ["formats/as20000102.txt", "real/isobase/a.txt", "graphs/human.el"]
GROUPS = ["middling", "networks", "foursquare", "isobase"]


def jobs(group: str, data: Path, program: Path, scratch: Path) -> dict[str, Command]:
    """The arguments of `align` for each job of a group."""

    def pair(folder: str) -> Command:
        return [data / folder / "a.txt", data / folder / "b.txt"]

    def noisy(path: str) -> Command:
        copy = scratch / path.replace("/", "-")
        noise = ["--add", "0.1", "--remove", "0.1", "--undirected"]
        measure.run([program, "perturb", data / path, *noise, "-o", copy]).checked()
        return [data / path, copy, "--undirected"]

    if group == "middling":
        return {name: pair(f"pairs/{name}") for name in MIDDLING}
    if group == "networks":
        return {f"{path}, -10% +10%": noisy(path) for path in NETWORKS}
    if group == "foursquare":
        return {"foursquare-twitter without seeds": pair("real/foursquare-twitter")}
    scores: Command = ["--similarity", data / "real/isobase/similarity.txt"]
    return {"isobase with its similarity": pair("real/isobase") + scores}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    measure.add_binary_option(parser)
    parser.add_argument("other", type=Path, help="the other build")
    parser.add_argument("--groups", nargs="+", choices=GROUPS, default=GROUPS)
    parser.add_argument("--repeats", type=int, default=1, help="the median counts")
    args = parser.parse_args()
    if not (data := os.environ.get("SOFTMATCH_DATA")):
        sys.exit("set SOFTMATCH_DATA to the folder of networks")
    programs = measure.binary(args.binary), args.other.resolve()
    heading("Pair", "Seconds", "The other build's", "Ratio")
    with tempfile.TemporaryDirectory() as scratch:
        output: Command = ["-o", Path(scratch, "matching.tsv")]
        for group in args.groups:
            ratios = []
            for name, job in jobs(group, Path(data), programs[0], Path(scratch)).items():
                runs = (
                    measure.median_run([p, "align", *job, *output], args.repeats) for p in programs
                )
                ours, theirs = (run.seconds for run in runs)
                ratios.append(theirs / ours)
                row(name, f"{ours:.2f}", f"{theirs:.2f}", f"{ratios[-1]:.1f}")
            if len(ratios) > 1:
                row("Geometric mean of those", "", "", f"{statistics.geometric_mean(ratios):.1f}")


if __name__ == "__main__":
    main()
