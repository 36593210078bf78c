"""What was written against version 0.1.0, or stored with it, keeps working."""

import pickle
import runpy


def test_a_program_that_uses_the_package_still_runs(root):
    runpy.run_path(root / "tests" / "fixtures" / "v1-programs" / "package.py", run_name="__main__")


def test_a_pickled_result_still_opens(root):
    found = pickle.loads(
        (root / "tests" / "fixtures" / "v1-programs" / "result.pickle").read_bytes()
    )
    assert found.matching == {0: 2, 1: 0, 2: 1}
    assert (found.metrics.overlap, found.metrics.min_overlap, found.deciders) == (10, None, ())
    assert "conserved_edges=2" in repr(found)
    assert found.to_pandas()["b"].tolist() == [2, 0, 1]
    assert "edge correctness" in found._repr_html_()
