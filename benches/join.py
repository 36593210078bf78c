#!/usr/bin/env python3
"""Time, memory and accuracy of `softmatch join` on views of one random graph, beside a pair's."""

import argparse
import json
import random
import tempfile
from pathlib import Path

import measure
from measure import MB, heading, row

Edge = tuple[int, int]


def power_law(size: int, rng: random.Random, each: int = 5) -> list[Edge]:
    """Each new vertex links to older ones by their degree, or closes a triangle on the last."""
    neighbours: list[list[int]] = [[] for _ in range(size)]
    ends, edges = list(range(each)), []
    for new in range(each, size):
        chosen = [rng.choice(ends)]
        while len(chosen) < each:
            around = neighbours[chosen[-1]] if rng.random() < 0.4 else []
            if (old := rng.choice(around or ends)) not in chosen:
                chosen.append(old)
        for old in chosen:
            neighbours[old].append(new)
            neighbours[new].append(old)
            ends += [old, new]
            edges.append((old, new))
    return edges


def write_views(folder: Path, count: int, size: int, kept: float) -> list[Path]:
    """Each view has 90% of the vertices under new names, and a share of the edges among them."""
    rng = random.Random(0)
    edges, files, columns = power_law(size, rng), [], []
    for view in range(count):
        numbers = rng.sample(range(size), size)
        names = {v: f"v{number}" for v, number in enumerate(numbers) if rng.random() < 0.9}
        own = [(u, v) for u, v in edges if u in names and v in names and rng.random() < kept]
        rng.shuffle(own)
        files.append(folder / f"view{view + 1}.txt")
        files[-1].write_text("".join(f"{names[u]} {names[v]}\n" for u, v in own))
        columns.append({v: names[v] for edge in own for v in edge})
    for name, chosen in (("truth.tsv", columns), ("pair.tsv", columns[:2])):
        rows = ("\t".join(column.get(v, "") for column in chosen) for v in range(size))
        (folder / name).write_text("\n".join(rows) + "\n")
    return files


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", type=int, nargs="+", default=[4, 8, 32], metavar="N")
    parser.add_argument("--vertices", type=int, default=2000, metavar="N")
    parser.add_argument("--kept", type=float, default=0.85, help="the share of edges in a view")
    measure.add_binary_option(parser)
    options = parser.parse_args()
    program = measure.binary(options.binary)

    heading("Graphs", "Alignments", "Seconds", "Peak MB", "Accuracy")
    for count in [2, *options.graphs]:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            files = write_views(folder, count, options.vertices, options.kept)
            command, truth = ("join", "truth.tsv") if count > 2 else ("align", "pair.tsv")
            report = folder / "report.json"
            flags: measure.Command = ["--truth", folder / truth, "--report", report]
            done = measure.run([program, command, *files, *flags, "-o", folder / "out"]).checked()
            record = json.loads(report.read_text())
        row(
            count if count > 2 else "2, by `align`",
            record.get("alignments", 1),
            f"{done.seconds:.1f}",
            f"{done.peak_bytes / MB:.0f}",
            f"{record.get('metrics', record)['accuracy']:.3f}",
        )


if __name__ == "__main__":
    main()
