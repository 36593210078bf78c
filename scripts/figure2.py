#!/usr/bin/env python3
"""Redo the paper's Figure 2 on assets/tree.txt, as docs/images/figure2.png.

    scripts/figure2.py [SOFTMATCH]

It needs NumPy and Matplotlib. SOFTMATCH is the binary; the default is the one on the path.
"""

import csv
import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.patches import Rectangle
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
TREE = ROOT / "assets" / "tree.txt"
RELAXATIONS = {
    "(b) L-relaxation, by NWDA": ["--relax", "nwda", "--edge-weights", "rdd"],
    "(c) Convex quadratic relaxation, by FW-C": ["--relax", "fw-c"],
}
Matrix = NDArray[np.float32]


def softmatch(*arguments: str | Path) -> None:
    subprocess.run([sys.argv[1] if sys.argv[1:] else "softmatch", *arguments], check=True)


def read_rows(path: Path) -> list[list[str]]:
    with path.open(newline="") as file:
        return list(csv.reader(file, delimiter="\t"))


def compute(scratch: Path) -> tuple[dict[str, int], dict[str, Matrix]]:
    """Each vertex's class, class by class, and the panels with both graphs in that order."""
    copy, truth, classes = scratch / "b.txt", scratch / "truth.tsv", scratch / "classes.tsv"
    softmatch("perturb", TREE, "--add", "0", "-o", copy, "--truth", truth)
    softmatch("classes", TREE, "-o", classes)
    by_class = sorted(read_rows(classes)[1:], key=lambda row: int(row[2]))
    class_of = {row[1]: int(row[2]) for row in by_class}
    partner = {a: b for a, b in read_rows(truth)}

    panels = {"(a) The permutation": np.eye(len(class_of), dtype=np.float32)}
    for title, flags in RELAXATIONS.items():
        outputs: list[str | Path] = ["-o", scratch / "m.tsv", "--soft", scratch / "s.npy"]
        softmatch("align", TREE, copy, *flags, "--refine", "none", *outputs)
        names = read_rows(scratch / "s.names.tsv")[1:]
        index = {(graph, name): int(at) for graph, at, name in names}
        rows = [index["a", name] for name in class_of]
        columns = [index["b", partner[name]] for name in class_of]
        panels[title] = np.load(scratch / "s.npy")[np.ix_(rows, columns)]
    return class_of, panels


def draw(class_of: dict[str, int], panels: dict[str, Matrix]) -> None:
    figure, axes = plt.subplots(1, 3, figsize=(11.5, 3.7), sharey=True, layout="constrained")
    _, starts, sizes = np.unique(list(class_of.values()), return_index=True, return_counts=True)
    for axis, (title, soft) in zip(axes, panels.items(), strict=True):
        image = axis.imshow(soft / soft.max(), vmin=0, vmax=1)
        for start, size in zip(starts - 0.5, sizes, strict=True):
            axis.add_patch(Rectangle((start, start), size, size, fill=False, color="white"))
        axis.set_title(title, fontsize=10)
        axis.set_xticks([])
        axis.set_yticks(range(len(class_of)), list(class_of), fontsize=8)
    figure.colorbar(image, ax=axes, label="share of the largest entry")
    figure.savefig(ROOT / "docs" / "images" / "figure2.png", dpi=90)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        draw(*compute(Path(folder)))
