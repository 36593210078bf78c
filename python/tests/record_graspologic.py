"""Writes graspologic.json: the results of real calls. It needs graspologic, unlike the tests."""

import json
from importlib.metadata import version
from pathlib import Path

import numpy as np
from graspologic.match import graph_match

rng = np.random.default_rng(0)
small, a, b = (rng.integers(1, 50, (n, n)) * (rng.random((n, n)) < 0.6) for n in (4, 6, 6))
CASES = {
    "plain": {"A": a, "B": b},
    "minimise": {"A": a, "B": b, "maximize": False},
    "seeds": {"A": a, "B": b, "partial_match": np.array([[4, 0], [1, 2]])},
    "similarity": {"A": small, "B": b, "S": rng.integers(-900, 900, (4, 6))},
    "naive": {"A": a, "B": small},
    "adopted, A smaller": {"A": small, "B": b, "padding": "adopted"},
    "adopted, B smaller": {"A": a, "B": small, "padding": "adopted"},
}

lines = []
for name, arguments in CASES.items():
    # So many random starts find the optimum of problems this small.
    found = graph_match(**arguments, n_init=500, init_perturbation=1.0, rng=0)
    case = {"name": name, "arguments": arguments, "indices": found[:2], "score": found.score}
    lines.append(json.dumps(case, default=np.ndarray.tolist))
head = json.dumps({"version": version("graspologic"), "misc": sorted(found.misc[0])})[:-1]
cases = ",\n".join(lines)
Path(__file__).with_name("graspologic.json").write_text(f'{head}, "cases": [\n{cases}\n]}}\n')
