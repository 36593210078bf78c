"""What was written against a release, or stored with it, keeps working."""

import json
import pickle
import runpy

import pytest


def test_a_program_that_uses_the_package_still_runs(root):
    runpy.run_path(root / "tests" / "fixtures" / "programs" / "package.py", run_name="__main__")


def unpickled(root, release):
    path = root / "tests" / "fixtures" / f"{release}-programs" / "result.pickle"
    return pickle.loads(path.read_bytes())


def test_a_pickled_result_still_opens(root):
    found = unpickled(root, "v1")
    assert found.matching == {0: 2, 1: 0, 2: 1}
    assert (found.metrics.overlap, found.metrics.min_overlap, found.deciders) == (10, None, ())
    assert "conserved_edges=2" in repr(found)
    assert found.to_pandas()["b"].tolist() == [2, 0, 1]
    assert "edge correctness" in found._repr_html_()


def test_a_pickled_result_still_writes_its_reports(root, tmp_path):
    found = unpickled(root, "v2")
    assert found.matching == dict(zip("pqrst", "PQRST", strict=True))
    assert found.candidates["q"][0][0] == "Q"
    assert (found.ranking.hits_at_1, found.metrics.between[0].arcs) == (1, 2)
    assert (found.shared_vertices, found.relations) == (None, ())
    assert "layer 2" in found._repr_html_()
    for name in ("r.html", "r.json"):
        found.save_report(tmp_path / name)
    found.save_heatmap(tmp_path / "h.png")
    assert "q ↔ Q" in (tmp_path / "r.html").read_text()
    assert json.loads((tmp_path / "r.json").read_text())["metrics"]["matched"] == 5
    with pytest.raises(ValueError, match="align the graphs again"):
        found.to_pandas(vertices=True)


def test_pickled_differences_and_groups_still_write_their_reports(root, tmp_path):
    found, joined = pickle.loads(
        (root / "tests" / "fixtures" / "v3" / "results.pickle").read_bytes()
    )
    assert found.to_pandas(vertices=True)["lost"].sum() == 2
    assert ("p", "P", "j") in joined.members.values()
    for result, drawn in ((found, "p ↔ P"), (joined, "p, group 1")):
        result.save_report(tmp_path / "r.html")
        assert drawn in (tmp_path / "r.html").read_text()
