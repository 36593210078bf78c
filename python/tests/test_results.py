"""What a result shows and saves."""

import json
import pickle
import re
import subprocess

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import softmatch


def page_data(path):
    return json.loads(re.search(r'application/json">(.*)</script>', path.read_text())[1])


@pytest.mark.parametrize("mode", ["dense", "sparse"])
def test_a_pickled_result_saves_what_the_command_writes(binary, lesmis, tmp_path, mode):
    a, b, truth = lesmis
    flags = ["--report=r.html", "--report=r.json", "--heatmap=h.png", "--candidates=c.tsv"]
    command = [binary, "align", a, b, "--truth", truth, "--mode", mode, *flags]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)

    found = softmatch.align(a, b, truth=truth, mode=mode, candidates=tmp_path / "own.tsv")
    found = pickle.loads(pickle.dumps(found))
    found.save_report(tmp_path / "own.html")
    found.save_report(tmp_path / "own.json")
    found.save_heatmap(tmp_path / "own.png")
    for own, theirs in (("own.png", "h.png"), ("own.tsv", "c.tsv")):
        assert (tmp_path / own).read_bytes() == (tmp_path / theirs).read_bytes()
    assert page_data(tmp_path / "own.html") == page_data(tmp_path / "r.html")
    own, theirs = (json.loads((tmp_path / name).read_text()) for name in ("own.json", "r.json"))
    for key in ("a", "b", "metrics", "ranking", "calibration", "objective", "settings"):
        assert own[key] == theirs[key]
    assert vars(found.ranking) == theirs["ranking"]
    listed = pd.read_csv(tmp_path / "c.tsv", sep="\t")
    pd.testing.assert_frame_equal(found.to_pandas(candidates=True), listed, atol=1e-4)


def test_the_candidates_lead_with_the_match_and_give_the_hits(lesmis):
    a, b, truth = lesmis
    found = softmatch.align(a, b, truth=truth, top=10, seeds={"Myriel": "b58"})
    # A likelier partner may have gone to another vertex, but here none is much likelier.
    for u, listed in found.candidates.items():
        assert dict(listed).get(found.matching[u], -1) > listed[0][1] - 0.15
    assert max(map(len, found.candidates.values())) > 5
    pairs = dict(line.split() for line in truth.read_text().splitlines())
    del pairs["Myriel"]
    ranks = [[*dict(found.candidates[u]), v].index(v) + 1 for u, v in pairs.items()]
    ranks = np.array(
        [r if r <= len(found.candidates[u]) else np.inf for u, r in zip(pairs, ranks, strict=True)]
    )
    assert (found.ranking.pairs, found.ranking.hits_at_5) == (76, np.mean(ranks <= 5))
    assert found.ranking.mean_reciprocal_rank == pytest.approx(np.mean(1 / ranks))
    assert not any(softmatch.align(a, b, top=0).candidates.values())


def test_a_result_is_a_frame_that_serves_as_pairs_again(plant):
    pair = plant()
    found = softmatch.align(pair.b, pair.a[:38, :38])
    frame = found.to_pandas()
    assert frame.columns.tolist() == ["a", "b", "confidence"]
    assert dict(zip(frame.a, frame.b, strict=True)) == found.matching
    assert softmatch.score(pair.b, pair.a[:38, :38], frame) == found.metrics


@pytest.mark.filterwarnings("ignore::softmatch.AlignmentWarning")
def test_a_notebook_shows_the_summary_with_names_as_text():
    graph = nx.path_graph(["<script>", 1, "1"])
    shown = softmatch.align(graph, graph, objective="min")._repr_html_()
    assert "1.0000 (2 of 2 edges)" in shown and "min 4" in shown
    assert "&lt;script&gt;" in shown and "<script>" not in shown


@pytest.mark.filterwarnings("ignore::softmatch.AlignmentWarning")
def test_saving_refuses_what_it_cannot_do_and_spares_the_inputs(tmp_path):
    source = tmp_path / "graph.html"
    source.write_text("p q\nq r\n")
    found = softmatch.align(source, source, soft=False, format="edgelist")
    for save, path, message in (
        (found.save_report, "r.txt", "must end in .html or .json"),
        (found.save_report, "missing/r.html", "does not exist"),
        (found.save_report, source.name, "the same file as the input"),
        (found.save_heatmap, "h.png", "soft=True"),
    ):
        with pytest.raises(ValueError, match=message):
            save(tmp_path / path)
    found.save_report(tmp_path / "r.html")
    assert page_data(tmp_path / "r.html")["a"] == list("pqr")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["graph.html", "r.html"]


def test_a_mirror_image_names_the_vertices_that_decide():
    half = nx.gnp_random_graph(30, 0.25, seed=1)
    body = nx.union(half, half, rename=("L", "R"))
    body.add_edges_from((f"L{i}", f"R{i}") for i in range(0, 30, 3))
    worn = nx.restricted_view(body, [], list(body.edges)[::12])
    with pytest.warns(softmatch.AlignmentWarning):
        found = softmatch.align(body, worn, ignore_names=True)
    assert found.deciders and found.confidence.max() < 0.9
    decider = found.deciders[0]
    assert decider in " ".join(found.warnings)
    settled = softmatch.align(body, worn, seeds={decider: decider}, ignore_names=True)
    assert (settled.matching, settled.deciders) == ({v: v for v in body}, ())
