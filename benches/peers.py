"""The part of race.py and speed.py that needs other people's packages. They run it for you.

Each solver has its library's defaults, and imports the library before its clock starts.
"""

import json
import sys
import time
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]
#: From two adjacency matrices of one size to the partner of each row.
Solver = Callable[[Matrix, Matrix], Any]


def faq() -> Solver:
    from scipy.optimize import quadratic_assignment

    return lambda a, b: quadratic_assignment(a, b, options={"maximize": True}).col_ind


def gromov_wasserstein() -> Solver:
    from ot.gromov import gromov_wasserstein
    from scipy.optimize import linear_sum_assignment

    return lambda a, b: linear_sum_assignment(gromov_wasserstein(a, b), maximize=True)[1]


def graduated_assignment() -> Solver:
    """pygmtools's solver on adjacency matrices. Its two-graph solvers need n^4 numbers."""
    from pygmtools import gamgm

    def solve(a: Matrix, b: Matrix) -> Any:
        np.random.seed(0)
        no_similarity = np.zeros((2, 2, *a.shape))
        return gamgm(np.stack([a, b]), no_similarity, backend="numpy")[0, 1].argmax(axis=1)

    return solve


SOLVERS = {"scipy": faq, "pot": gromov_wasserstein, "pygmtools": graduated_assignment}


def read(path: str) -> tuple[list[str], list[list[int]]]:
    """The names and the edges of an unweighted edge list."""
    lines = [line.split() for line in Path(path).read_text().splitlines()]
    lines = [line for line in lines if line and not line[0].startswith("#")]
    names = list(dict.fromkeys(name for line in lines for name in line))
    place = {name: at for at, name in enumerate(names)}
    return names, [[place[name] for name in line] for line in lines if len(line) == 2]


def match(peer: str, a: str, b: str, output: str) -> None:
    """Writes the peer's matching, and prints the seconds of its solver alone."""
    (names_a, edges_a), (names_b, edges_b) = read(a), read(b)
    size = max(len(names_a), len(names_b))
    matrices = np.zeros((2, size, size))
    for matrix, edges in zip(matrices, (edges_a, edges_b), strict=True):
        tails, heads = np.transpose(edges)
        matrix[tails, heads] = matrix[heads, tails] = 1
    solve = SOLVERS[peer]()
    start = time.perf_counter()
    partners = solve(matrices[0], matrices[1])
    print(time.perf_counter() - start)
    pairs = zip(names_a, partners, strict=False)
    rows = "".join(f"{name}\t{names_b[j]}\n" for name, j in pairs if j < len(names_b))
    Path(output).write_text(f"a\tb\n{rows}")


def sweep(size: str) -> None:
    """Prints the seconds of one of POT's sweeps in f32, without its set-up or its stopping test."""
    from ot import sinkhorn

    cost = np.random.default_rng(0).random((int(size),) * 2, np.float32)
    mass = np.full(len(cost), 1 / len(cost), np.float32)

    def seconds(sweeps: int) -> float:
        start = time.perf_counter()
        plan = sinkhorn(mass, mass, cost, 0.1, numItermax=sweeps, stopThr=0, warn=False)
        elapsed = time.perf_counter() - start
        assert plan.dtype == np.float32
        return elapsed

    # POT tests for convergence after the 1st sweep and the 11th.
    few, many = np.min([(seconds(1), seconds(10)) for _ in range(15)], axis=0)
    print((many - few) / 9)


def plot(points: str, path: str) -> None:
    """Draws `points`, the JSON of pairs (n, seconds)."""
    import matplotlib.pyplot as plt

    sizes, seconds = zip(*json.loads(points), strict=True)
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "softmatch"})
    figure, axes = plt.subplots(figsize=(6, 3.8), layout="constrained")
    axes.loglog(sizes, seconds, "o-", label="softmatch align --mode dense")
    square = [seconds[-1] * (size / sizes[-1]) ** 2 for size in sizes]
    axes.loglog(sizes, square, ":", color="grey", label="in proportion to n²")
    axes.set_xticks(sizes, [f"{size:,}" for size in sizes])
    axes.set_xticks([], minor=True)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set(xlabel="vertices, n", ylabel="seconds, whole process")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, metadata={"Date": None})


def versions() -> None:
    print(", ".join(f"{name} {version(name)}" for name in ("NumPy", "SciPy", "POT", "pygmtools")))


if __name__ == "__main__":
    tasks: list[Callable[..., None]] = [match, sweep, plot, versions]
    {task.__name__: task for task in tasks}[sys.argv[1]](*sys.argv[2:])
