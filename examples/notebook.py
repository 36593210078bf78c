# %% [markdown]
# # Matching a cohort to a template
# The networks are synthetic: each subject is the template with 10% of its edges lost, under new
# names. An editor that knows `# %%` runs this file cell by cell.

# %%
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pandas as pd

import softmatch

template = nx.powerlaw_cluster_graph(150, 4, 0.3, seed=0)


def subject(seed: int) -> tuple[nx.Graph, dict[int, str]]:
    """A noisy copy of the template, and the name that each vertex has in it."""
    rng = np.random.default_rng(seed)
    names = {vertex: f"s{number}" for vertex, number in enumerate(rng.permutation(len(template)))}
    copy = nx.empty_graph(sorted(names.values()))
    copy.add_edges_from((names[u], names[v]) for u, v in template.edges if rng.random() < 0.9)
    return copy, names


# %% One pair. The solver never sees `truth`, which only adds the accuracy.
graph, truth = subject(0)
found = softmatch.align(template, graph, truth=truth)
print(f"edge correctness {found.metrics.edge_correctness:.2f}")
print(f"accuracy {found.metrics.accuracy:.2f}")

# %% The least sure matches, with their runners-up. In a notebook, `found` alone shows a summary.
print(found.to_pandas().nsmallest(3, "confidence"))
for vertex in found.to_pandas().nsmallest(3, "confidence")["a"]:
    print(vertex, [f"{partner} {chance:.2f}" for partner, chance in found.candidates[vertex]])
found.save_report("subject.html")

# %% Data frames go by their labels: here an edge list, and a noisy measurement of each vertex.
rng = np.random.default_rng(0)
sizes = pd.DataFrame({"size": rng.lognormal(size=len(template))}, index=list(template))
measured = sizes.rename(index=truth) * rng.lognormal(0, 0.05, sizes.shape)
edges = nx.to_pandas_edgelist(graph)
found = softmatch.align(template, edges, features=(sizes, measured), truth=truth)
print(f"with a feature: accuracy {found.metrics.accuracy:.2f}")

# %% Vertices of one class can be exchanged, so no matcher can tell them apart.
classes = softmatch.classes(template).a
print(f"{len(set(classes.values()))} classes among {len(classes)} vertices")

# %% The cohort. For many machines, pass a Dask client's `get_executor()` instead.
pairs = [(template, graph, {"truth": truth}) for graph, truth in map(subject, range(1, 5))]
with ThreadPoolExecutor(2) as pool:
    results = softmatch.align_many(pairs, executor=pool)
for number, result in enumerate(results, 1):
    if isinstance(result, Exception):
        print(f"subject {number} failed: {result}")
    else:
        print(f"subject {number}: accuracy {result.metrics.accuracy:.2f}")
