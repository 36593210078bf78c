#!/usr/bin/env python3
"""Write the made-up data of docs/walkthroughs.md. No organism was measured.

python3 examples/synthetic.py proteins|connectomes|animals|scans
"""

import argparse
import math
import operator
import random
import statistics
from collections.abc import Iterable
from pathlib import Path

rng = random.Random(0)


def write(path: Path, rows: Iterable[tuple[object, ...]], header: str = "") -> None:
    """Writes the rows in random order, so that the order is no hint."""
    lines = ["\t".join(map(str, row)) + "\n" for row in rows]
    rng.shuffle(lines)
    path.write_text(header + "".join(lines))


def names(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number:03}" for number in rng.sample(range(count), count)]


def proteins(folder: Path, count: int = 300, family: int = 5) -> None:
    """Two species keep 80% each of an ancestor's interactions. Relatives have similar sequences."""
    ancestor = {(1, 0)}
    for protein in range(2, count):
        ends = [end for edge in sorted(ancestor) for end in edge]
        ancestor |= {(protein, rng.choice(ends)) for _ in range(3)}
    a, b = names("A", count), names("B", count)
    seen = []
    for file, name in (("species-a.tsv", a), ("species-b.tsv", b)):
        kept = [edge for edge in sorted(ancestor) if rng.random() < 0.8]
        write(folder / file, ((name[i], name[k]) for i, k in kept))
        seen.append({end for edge in kept for end in edge})

    write(folder / "truth.tsv", ((a[i], b[i]) for i in sorted(seen[0] & seen[1])))
    families = count // family
    hits = [(i, j) for i in sorted(seen[0]) for j in sorted(seen[1]) if (i - j) % families == 0]
    bits = [(a[i], b[j], round(rng.gauss(300 if i == j else 240, 50))) for i, j in hits]
    write(folder / "blast.tsv", (blast_row(*hit) for hit in bits))


def blast_row(query: str, subject: str, bits: int) -> tuple[object, ...]:
    """The twelve columns of BLAST's tabular output. Only the last two say much here."""
    identity, length = round(rng.uniform(30, 90), 1), rng.randrange(150, 400)
    span = (length, round(length * (1 - identity / 100)), 0, 1, length, 1, length)
    return (query, subject, identity, *span, f"{1e8 * 2.0**-bits:.1e}", bits)


def connectomes(folder: Path, count: int = 120) -> None:
    """Two hemispheres follow one sparse plan, and each keeps 70% of it, with noisy counts."""
    left, right = names("L", count), names("R", count)
    wired: dict[str, set[object]] = {}

    def grow(density: float, files: dict[str, tuple[list[str], list[str]]], header: str) -> None:
        links = [(i, k) for i in range(count) for k in range(count) if i != k]
        plan = {link: rng.lognormvariate(1, 0.8) for link in links if rng.random() < density}
        for file, (tails, heads) in files.items():
            arcs = [
                (tails[i], heads[k], math.ceil(strength * rng.lognormvariate(0, 0.6)))
                for (i, k), strength in plan.items()
                if rng.random() < 0.7
            ]
            write(folder / file, arcs, header)
            wired[file] = {end for arc in arcs for end in arc[:2]}

    synapses = "pre\tpost\tsyn_count\n"
    grow(0.02, {"left.tsv": (left, left), "right.tsv": (right, right)}, synapses)
    grow(0.008, {"left-right.tsv": (left, right), "right-left.tsv": (right, left)}, synapses)
    junctions = {"left-gap.tsv": (left, left), "right-gap.tsv": (right, right)}
    grow(0.004, junctions, "source\ttarget\tweight\n")

    kinds = [rng.choice(["sensory", "inter", "motor"]) for _ in range(count)]
    places = [(rng.uniform(0, 500), rng.uniform(0, 80)) for _ in range(count)]
    for side, name in (("left", left), ("right", right)):
        write(folder / f"{side}-types.tsv", zip(name, kinds, strict=True), "neuron\ttype\n")
        somata = (
            (neuron, round(rng.gauss(x, 25)), round(rng.gauss(y, 8)), rng.choice("ABC"))
            for neuron, (x, y) in zip(name, places, strict=True)
        )
        write(folder / f"{side}-somata.tsv", somata, "neuron\tx\tdepth\tbatch\n")
    pairs = zip(left, right, strict=True)
    known = ((u, v) for u, v in pairs if u in wired["left.tsv"] and v in wired["right.tsv"])
    write(folder / "truth.tsv", known)


def animals(folder: Path, half: int = 50) -> None:
    """Two animals keep 90% each of one plan, whose left and right sides are mirror images."""
    sides = [
        (i, k, rng.random() < 0.2) for i in range(half) for k in range(i) if rng.random() < 0.2
    ]
    plan = [
        (i + at, k + (half - at if crosses else at)) for i, k, crosses in sides for at in (0, half)
    ]
    known = [f"N{number:02}{side}" for side in "LR" for number in range(half)]
    new = names("cell", 2 * half)
    for file, name in (("known.tsv", known), ("new.tsv", new)):
        write(folder / file, ((name[i], name[k]) for i, k in plan if rng.random() < 0.9))
    write(folder / "truth.tsv", zip(known, new, strict=True))


def scans(folder: Path, count: int = 40, signals: int = 6, samples: int = 100) -> None:
    """Two correlation matrices of regions that each follow their own mixture of a few signals."""
    mixtures = [[rng.gauss(0, 1) for _ in range(signals)] for _ in range(count)]
    first, second = names("p", count), names("q", count)
    for file, name in (("first.csv", first), ("second.csv", second)):
        moments = [[rng.gauss(0, 1) for _ in range(signals)] for _ in range(samples)]
        series = {
            region: [sum(map(operator.mul, mixture, now)) + rng.gauss(0, 1) for now in moments]
            for region, mixture in sorted(zip(name, mixtures, strict=True))
        }
        rows = [["", *series]]
        for u in series:
            row = (statistics.correlation(series[u], series[v]) for v in series)
            rows.append([u, *(f"{value:.3f}" for value in row)])
        (folder / file).write_text("".join(",".join(row) + "\n" for row in rows))
    write(folder / "truth.tsv", zip(first, second, strict=True))


if __name__ == "__main__":
    makers = {"proteins": proteins, "connectomes": connectomes, "animals": animals, "scans": scans}
    parser = argparse.ArgumentParser(description="Write synthetic data to a folder of this name.")
    parser.add_argument("kind", choices=makers)
    kind = parser.parse_args().kind
    Path(kind).mkdir(exist_ok=True)
    makers[kind](Path(kind))
