import os
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]


@dataclass
class Planted:
    """Two adjacency matrices, and the partner in `b` of each vertex of `a`."""

    a: np.ndarray
    b: np.ndarray
    partner: np.ndarray


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def binary():
    """The command line, from the dev profile."""
    path = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug" / "softmatch"
    assert path.exists(), "run `cargo build` first"
    return path.resolve()


@pytest.fixture(scope="session")
def lesmis():
    """The paths of the sample pair and of its truth."""
    return [ROOT / "assets" / f"lesmis{name}.txt" for name in ("", "-noisy", "-truth")]


@pytest.fixture(scope="session")
def plant():
    """Makes a random graph, and a shuffled copy with one more edge."""

    def make(size=40, seed=0, directed=False):
        a = nx.to_numpy_array(nx.gnp_random_graph(size, 8 / size, seed, directed))
        noisy = a.copy()
        i, k = np.argwhere(np.triu(a + a.T == 0, 1))[0]
        noisy[i, k] = noisy[k, i] = 1
        partner = np.random.default_rng(seed).permutation(size)
        b = np.zeros_like(a)
        b[np.ix_(partner, partner)] = noisy
        return Planted(a, b, partner)

    return make
