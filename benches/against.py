#!/usr/bin/env python3
"""Time softmatch beside another build of it, turn by turn, with default settings.

The groups `easy`, `hard`, `dense` and `limits` need $SOFTMATCH_DATA.
Figures are of the whole process.
"""

import argparse
import json
import os
import random
import statistics
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

import measure
from measure import MB, Command, heading, row

EASY = ["voles", "yeast", "euroroad", "arenas", "polblogs", "chameleon", "japanesebook", "flights"]
VIEWS = ["flights", "polblogs", "yeast"]
GROUPS = ["easy", "hard", "dense", "inputs", "hubs", "large", "limits"]
PLAIN = 20_000

Edges = Iterable[tuple[int, int]]


def power_law(size: int, each: int, seed: int) -> Edges:
    """Preferential attachment, with the vertices in an order of the seed's own."""
    rng, ends = random.Random(seed), list(range(each))
    names = rng.sample(range(size), size)
    for new in range(each, size):
        targets = {rng.choice(ends) for _ in range(each)}
        ends += [end for target in targets for end in (new, target)]
        yield from ((names[new], names[target]) for target in targets)


def write(path: Path, lines: Iterable[Iterable[object]], separator: str = " ") -> Path:
    with path.open("w") as file:
        file.writelines(separator.join(map(str, line)) + "\n" for line in lines)
    return path


def alias(vertex: int) -> str:
    """The name of a vertex in B, which says nothing of its name in A."""
    return f"b{(vertex + 1) * 2654435761 % 2**32}"


def copies(stem: Path, edges: Edges, size: int, noise: float) -> Command:
    """The graph, and a copy in which a share `noise` of the edges has been replaced."""
    rng = random.Random(stem.name)
    a = write(stem.with_suffix(".a.txt"), ((f"a{u}", f"a{v}") for u, v in edges))
    with a.open() as file:
        given = (sorted(alias(int(name[1:])) for name in line.split()) for line in file)
        other = (
            [alias(v) for v in rng.sample(range(size), 2)] if rng.random() < noise else edge
            for edge in given
        )
        return [a, write(stem.with_suffix(".b.txt"), other)]


def features(folder: Path, count: int) -> Command:
    """Normal features, of which B has noisy copies."""
    head = ["name", *(f"f{at}" for at in range(count))]

    def table(side: str, noise: float) -> Iterable[Iterable[object]]:
        truth, error = random.Random(1), random.Random(2)
        yield head
        for vertex in range(PLAIN):
            values = (truth.gauss(0, 1) + error.gauss(0, noise) for _ in range(count))
            name = alias(vertex) if side == "b" else f"a{vertex}"
            yield [name, *(f"{value:.3f}" for value in values)]

    return [write(folder / f"{s}.csv", table(s, noise), ",") for s, noise in (("a", 0), ("b", 1))]


def drawn(group: str, scratch: Path) -> dict[str, Command]:
    """The arguments of `align` for each job of a generated group."""

    def plain(size: int, seed: int = 0) -> Command:
        return copies(scratch / f"plain-{size}-{seed}", power_law(size, 5, seed), size, 0.1)

    def star(hubs: int, size: int) -> Command:
        spokes = ((hub, leaf) for hub in range(hubs) for leaf in range(hubs, size))
        return copies(scratch / f"star-{hubs}-{size}", spokes, size, 0.02)

    if group == "large":
        return {f"power law of {size:,}": plain(size) for size in (100_000, 500_000, 1_000_000)}
    if group == "hubs":
        stars = {f"a star of {size:,}": star(1, size) for size in (1000, 3000, 8000)}
        return stars | {"three hubs over 2,000": star(3, 2000)}
    layers = [word for seed in range(1, 8) for word in ("--layer", *plain(PLAIN, seed))]
    return {
        f"power law of {PLAIN:,}": plain(PLAIN),
        "the same with 8 layers": plain(PLAIN) + layers,
        "the same with 128 features": [*plain(PLAIN), "--features", *features(scratch, 128)],
    }


def public(group: str) -> dict[str, Command]:
    """The same for a group of public networks."""
    if not (data := os.environ.get("SOFTMATCH_DATA")):
        sys.exit("set SOFTMATCH_DATA to the folder of networks")

    def pair(folder: str, names: tuple[str, str] = ("a", "b")) -> Command:
        return [Path(data, folder, f"{name}.txt") for name in names]

    if group == "easy":
        return {name: pair(f"pairs/{name}") for name in EASY}
    if group == "dense":
        return {"mice": pair("real/mice", ("g1", "g2"))}
    seeds: Command = ["--seeds", Path(data, "real/foursquare-twitter/seeds.txt")]
    views = {f"{name}-views": pair(f"real/{name}-views") for name in VIEWS}
    return {"foursquare-twitter, seeds": pair("real/foursquare-twitter") + seeds} | views


def race(programs: tuple[Path, Path], group: str, scratch: Path, repeats: int) -> None:
    """Prints a row for each job of a group, and the ratios among the rows."""
    output: Command = ["-o", scratch / "matching.tsv", "--report", scratch / "report.json"]
    jobs = public(group) if group in GROUPS[:3] else drawn(group, scratch)
    seconds, ratios = {}, []
    for title, job in jobs.items():
        theirs, ours = (measure.median_run([p, "align", *job, *output], repeats) for p in programs)
        share = json.loads((scratch / "report.json").read_text())["kernel_share"]
        seconds[title] = ours.seconds
        ratios.append(theirs.seconds / ours.seconds)
        costs = [(f"{r.seconds:.2f}", f"{r.peak_bytes / MB:.0f}") for r in (ours, theirs)]
        cores = ours.busy_seconds / ours.seconds
        row(title, *costs[0], f"{share:.2f}", f"{cores:.2f}", *costs[1], f"{ratios[-1]:.1f}")
    (first, least), *others = seconds.items()
    if group == "easy":
        row("Geometric mean of those", *[""] * 6, f"{statistics.geometric_mean(ratios):.1f}")
    elif group in ("inputs", "large"):
        for title, own in others:
            row(f"Ours: {title}, over {first}", *[""] * 6, f"{own / least:.1f}")


def limits(program: Path, scratch: Path) -> None:
    """Prints each job's peak under the least --max-memory that it accepts, and under twice that."""

    def peak_within(limit: float, job: Command) -> int | None:
        flags: Command = ["-o", scratch / "matching.tsv", "--max-memory", f"{limit:.0f}"]
        run = measure.run([program, "align", *job, *flags])
        return None if "--max-memory" in (run.failure or "") else run.checked().peak_bytes

    heading("Pair", "Limit, MB", "Peak MB", "Ratio")
    jobs = public("hard") | public("dense") | drawn("inputs", scratch) | drawn("hubs", scratch)
    for title, job in jobs.items():
        least = 20 * MB
        while (peak := peak_within(least, job)) is None:
            least *= 1.1
        for limit, used in ((least, peak), (2 * least, peak_within(2 * least, job))):
            if used is None:
                sys.exit(f"{title} is refused under a larger limit than it accepts")
            row(title, f"{limit / MB:.0f}", f"{used / MB:.0f}", f"{used / limit:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    measure.add_binary_option(parser)
    parser.add_argument("other", type=Path, help="the other build")
    parser.add_argument("--groups", nargs="+", choices=GROUPS, default=GROUPS)
    parser.add_argument("--repeats", type=int, default=1, help="the median counts")
    args = parser.parse_args()
    programs = args.other.resolve(), measure.binary(args.binary)
    with tempfile.TemporaryDirectory() as name:
        if raced := [group for group in args.groups if group != "limits"]:
            ours = "Seconds", "Peak MB", "Kernels' share", "Busy cores"
            heading("Pair", *ours, "The other's seconds", "MB", "Ratio")
        for group in raced:
            race(programs, group, Path(name), args.repeats)
        if "limits" in args.groups:
            limits(programs[1], Path(name))


if __name__ == "__main__":
    main()
