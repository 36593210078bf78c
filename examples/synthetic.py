#!/usr/bin/env python3
"""Write the made-up data of docs/walkthroughs.md. No organism was measured.

python3 examples/synthetic.py proteins|connectomes
"""

import argparse
import math
import random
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
    scores = ((a[i], b[j], round(rng.gauss(300 if i == j else 240, 50))) for i, j in hits)
    write(folder / "blast.tsv", scores, "a\tb\tscore\n")


def connectomes(folder: Path, count: int = 120, seeds: int = 10) -> None:
    """Two hemispheres follow one wiring plan, with noise in the counts of synapses."""
    links = [(i, k) for i in range(count) for k in range(count) if i != k and rng.random() < 0.07]
    plan = {link: rng.lognormvariate(1, 0.8) for link in links}
    left, right = names("L", count), names("R", count)
    for file, name in (("left.tsv", left), ("right.tsv", right)):
        arcs = (
            (name[i], name[k], math.ceil(strength * rng.lognormvariate(0, 0.4)))
            for (i, k), strength in plan.items()
            if rng.random() < 0.8
        )
        write(folder / file, arcs, "source\ttarget\tweight\n")
    pairs = list(zip(left, right, strict=True))
    write(folder / "truth.tsv", pairs)
    write(folder / "seeds.tsv", pairs[:seeds])


if __name__ == "__main__":
    makers = {"proteins": proteins, "connectomes": connectomes}
    parser = argparse.ArgumentParser(description="Write synthetic data to a folder of this name.")
    parser.add_argument("kind", choices=makers)
    kind = parser.parse_args().kind
    Path(kind).mkdir(exist_ok=True)
    makers[kind](Path(kind))
