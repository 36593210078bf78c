"""Names and labels as evidence, and the forms in which `labels` can be given."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import softmatch

pytestmark = pytest.mark.filterwarnings("ignore::softmatch.AlignmentWarning")

OF_A = {0: "leg", 1: "kneecap", 2: "thigh bone", 3: "shin"}
OF_B = {0: "Leg", 1: "Thigh_Bone", 2: "Shin", 3: "Kneecap"}
TRUTH = {0: 0, 1: 3, 2: 1, 3: 2}


def test_names_count_unless_they_are_ignored_or_only_number_rows():
    a = nx.star_graph(["sun", "mars", "venus", "earth"])
    b = nx.star_graph(["sun", "earth", "mars", "venus"])
    found = softmatch.align(a, b)
    assert found.matching == {name: name for name in a}
    assert found.evidence["names"] > 0
    assert set(found.to_pandas(vertices=True)["status"]) == {"same"}
    matrix = nx.to_numpy_array(a)
    for blind in softmatch.align(a, b, ignore_names=True), softmatch.align(matrix, matrix):
        assert np.allclose(blind.confidence, [1, 1 / 3, 1 / 3, 1 / 3])
        assert not blind.evidence


@pytest.mark.parametrize("form", ["mapping", "synonyms", "list", "frame", "attribute", "file"])
def test_every_form_of_labels_gives_the_matching(tmp_path, form):
    graphs, both = [nx.star_graph(3), nx.star_graph(3)], (OF_A, OF_B)
    frames = [pd.DataFrame({"id": list(own), "label": list(own.values())}) for own in both]
    for side in range(2):
        nx.set_node_attributes(graphs[side], both[side], "text")
        frames[side].to_csv(tmp_path / f"{side}.csv", index=False)
    labels = {
        "mapping": both,
        "synonyms": (OF_A | {1: ["kneecap", "patella"]}, OF_B | {3: "Patella"}),
        "list": [list(own.values()) for own in both],
        "frame": [pd.concat([frame, frame[:1].assign(label="limb")]) for frame in frames],
        "attribute": "text",
        "file": [tmp_path / "0.csv", tmp_path / "1.csv"],
    }[form]
    found = softmatch.align(*graphs, labels=labels, ignore_names=True, truth=TRUTH)
    assert found.matching == TRUTH
    assert (found.metrics.precision, found.metrics.recall, found.metrics.f1) == (1, 1, 1)
    assert list(found.to_pandas()["label_a"]) == list(OF_A.values())
    found.save_report(tmp_path / "report.html")
    assert "Thigh_Bone" in (tmp_path / "report.html").read_text()

    groups = softmatch.join(graphs, labels=labels, ignore_names=True).groups
    assert all(groups[0][i] == groups[1][j] for i, j in TRUTH.items())
