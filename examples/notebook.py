# %% [markdown]
# # Matching a cohort to a template
# The networks are synthetic: each subject is the template with 10% of its edges lost, under new
# names. An editor that knows `# %%` runs this file cell by cell.

# %%
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np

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

# %% The least sure matches, and the rivals that the soft matrix saw for each.
for at in np.argsort(found.confidence)[:3]:
    row = found.indices_a[at]
    vertex = found.vertices_a[row]
    rivals = [found.vertices_b[column] for column in np.argsort(-found.soft[row])[:3]]
    print(f"{vertex} -> {found.matching[vertex]} ({found.confidence[at]:.2f}), among {rivals}")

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
