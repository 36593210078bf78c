"""`softmatch.join`, against planted groups and against the command."""

import io
import json
import pickle
import random
import subprocess
from pathlib import Path
from typing import Any

import networkx as nx
import pandas as pd
import pytest

import softmatch


def views(count: int = 3, size: int = 50) -> list[Any]:
    """Graphs that each lack a few edges of one plan. In view 2, the plan's vertex 7 is `2-7`."""
    plan, rng, graphs = nx.barabasi_albert_graph(size, 4, 1), random.Random(0), []
    for view in range(1, count + 1):
        edges = rng.sample(list(plan.edges), plan.number_of_edges() - 5)
        graphs.append(nx.Graph((f"{view}-{u}", f"{view}-{v}") for u, v in edges))
    return graphs


def true_groups(count: int = 3, size: int = 50) -> list[tuple[str, ...]]:
    return [tuple(f"{view}-{v}" for view in range(1, count + 1)) for v in range(size)]


def test_finds_the_planted_groups_and_their_template() -> None:
    graphs = views()
    found = softmatch.join(graphs, truth=true_groups())
    assert set(found.members.values()) == set(true_groups())
    assert (found.accuracy, found.unrelated) == (1.0, ())
    for (one, other), share in found.template.items():
        ends = zip(graphs, found.members[one], found.members[other], strict=True)
        assert share == pytest.approx(sum(graph.has_edge(u, v) for graph, u, v in ends) / 3)
    assert sum(found.template.values()) == pytest.approx(sum(len(g.edges) for g in graphs) / 3)
    assert pickle.loads(pickle.dumps(found)).members == found.members


def test_gives_the_table_of_the_command(binary: Path, tmp_path: Path) -> None:
    files = [tmp_path / f"{view}.txt" for view in range(3)]
    for graph, file in zip(views(), files, strict=True):
        nx.write_edgelist(graph, file, data=False)
    seeds = tmp_path / "seeds.tsv"
    seeds.write_text("1-8\t\t3-9\n")
    done = subprocess.run(
        [binary, "join", *files, "--seeds", seeds], capture_output=True, check=True
    )
    found = softmatch.join(files, seeds=seeds, template=tmp_path / "template.csv")
    table = pd.read_csv(io.BytesIO(done.stdout), sep="\t")
    pd.testing.assert_frame_equal(found.to_pandas(), table, check_exact=False, atol=1e-4)
    assert len(pd.read_csv(tmp_path / "template.csv")) == len(found.template)
    with pytest.raises(ValueError, match="same file"):
        softmatch.join(files, template=files[0])


@pytest.mark.parametrize(
    "seeds",
    [
        [("1-8", None, "3-9")],
        pd.DataFrame({"x": ["1-8"], "y": [None], "z": ["3-9"]}),
        pd.DataFrame({"graph": [1, 3], "vertex": ["1-8", "3-9"], "group": [5, 5]}),
    ],
)
def test_seeds_are_rows_or_frames(seeds: Any) -> None:
    members = softmatch.join(views(), seeds=seeds).members.values()
    assert [group[2] for group in members if group[0] == "1-8"] == ["3-9"]


def test_each_graph_is_described_and_drawn(tmp_path: Path) -> None:
    graphs = views()
    for graph in graphs:
        for vertex, data in graph.nodes(data=True):
            number = int(vertex.split("-")[1])
            data.update(kind=f"k{number % 3}", size=number * 7 % 50, at=(number % 7, number // 7))
    sizes = [dict(graph.nodes(data="size")) for graph in graphs]
    found = softmatch.join(graphs, types="kind", features=sizes, positions="at", layers=[graphs])
    assert set(found.members.values()) == set(true_groups())
    found.save_report(tmp_path / "page.html")
    found.save_report(tmp_path / "record.json")
    assert (tmp_path / "page.html").read_text().count("<circle") == 150
    assert json.loads((tmp_path / "record.json").read_text())["groups_by_size"] == [0, 0, 50]
    assert "50 in all 3 graphs" in found._repr_html_()


def test_an_unrelated_graph_is_a_warning() -> None:
    with pytest.warns(softmatch.AlignmentWarning, match="graph 3 seems unrelated"):
        found = softmatch.join([*views(2, 100), nx.gnm_random_graph(100, 300, 2)])
    assert found.unrelated == (3,)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"seeds": [("1-0", "nobody", None)]}, 'line 2: "nobody" is unknown: no vertex of graph 2'),
        ({"seeds": [("1-0", "2-0")]}, "each of the 3 graphs"),
        ({"seeds": [("1-0", "2-0", None), ("1-0", "2-1", None)]}, "two vertices of graph 2"),
        ({"features": [[1] * 50] * 2}, "one for each of the 3 graphs"),
        ({"features": [[1] * 50, [1] * 50, [1] * 49]}, "graph 3: "),
    ],
)
def test_bad_input_names_its_cause(options: dict[str, Any], cause: str) -> None:
    with pytest.raises(ValueError, match=cause):
        softmatch.join(views(), **options)


def test_one_graph_is_too_few() -> None:
    with pytest.raises(ValueError, match="at least two graphs"):
        softmatch.join(views(1))
