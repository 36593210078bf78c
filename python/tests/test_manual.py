"""Runs the very commands of the manual, and checks what its pages say of them."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest


@pytest.fixture
def walk(root, binary, tmp_path):
    """Runs the commands of a page, or those under a heading, and returns each accuracy printed."""
    for folder in ("examples", "assets"):
        (tmp_path / folder).symlink_to(root / folder)
    path = [binary.parent, Path(sys.executable).parent, os.environ["PATH"]]
    environment = os.environ | {
        "PATH": os.pathsep.join(map(str, path)),
        "PYTHONPATH": str(root / "python"),
    }

    def run(page, heading=None):
        text = (root / page).read_text()
        if heading:
            text = text.split(f"\n## {heading}\n")[1].split("\n## ")[0]
        script = "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL))
        # The README builds the program and starts these tests, which has happened already.
        script = script.replace("cargo run --release --", "softmatch").replace("scripts/test", "")
        done = subprocess.run(
            ["sh", "-eu", "-c", f"exec 2>&1\n{script}"],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            text=True,
        )
        assert script and done.returncode == 0, done.stdout
        (tmp_path / "log").write_text(done.stdout)
        return [float(figure) for figure in re.findall(r"accuracy +([\d.]+)", done.stdout)]

    return run


def table(path, **options):
    return pd.read_csv(path, sep="\t", **options)


@pytest.mark.parametrize(
    ("page", "heading", "shown"),
    [
        ("README.md", None, "copy_buffer\ttry_copy_buffer"),
        ("docs/cli.md", "align", "accuracy"),
        ("docs/cli.md", "experiment", "spectral"),
        ("README.md", None, "pairs             1500, of which"),
        ("docs/distance.md", None, "a\tb\tvertex_a\tvertex_b"),
        ("docs/classes.md", None, "a\tleft-leaf-1\t2\ttrue"),
    ],
)
def test_the_short_examples_print_what_their_pages_show(walk, tmp_path, page, heading, shown):
    walk(page, heading)
    assert shown in (tmp_path / "log").read_text()


def test_the_similarity_helps_with_proteins(walk, tmp_path):
    plain, with_similarity, of_the_sure = walk("docs/proteins.md")
    assert with_similarity > max(plain, 0.9)
    assert 0 < of_the_sure <= with_similarity
    assert (tmp_path / "proteins" / "report.html").exists()


def test_all_that_was_measured_helps_with_connectomes(walk):
    plain, with_all = walk("docs/connectomes.md", "Two hemispheres")
    assert with_all > max(plain, 0.9)


def test_one_seed_settles_a_mirror_image(walk, tmp_path):
    _, seeded = walk("docs/connectomes.md", "A mirror image")
    assert seeded > 0.9
    assert (tmp_path / "log").read_text().count("warning:") == 1
    assert table(tmp_path / "animals" / "guess.tsv")["confidence"].max() < 0.9


def test_correlation_matrices_need_no_flag(walk):
    assert walk("docs/connectomes.md", "Two correlation matrices") == [1]


def test_relations_are_learnt_across_languages(walk, tmp_path):
    related, seeded, bare = walk("docs/knowledge-graphs.md")
    assert min(related, seeded) > max(0.8, bare - 0.03)
    log = (tmp_path / "log").read_text()
    assert '"born in" = "lieu de naissance" (' in log
    assert '"stars" = "joue dans" reversed (' in log


def test_positions_tell_close_nuclei_apart(walk, tmp_path):
    plain, placed = walk("docs/positions.md", "Two images of one worm")
    assert placed > max(plain, 0.8)
    assert (tmp_path / "nuclei" / "report.html").read_text().count('class="located"') == 3


def test_two_maps_show_the_streets_that_are_new_and_gone(walk, tmp_path):
    walk("docs/positions.md", "Two maps of one town")
    features = json.loads((tmp_path / "town" / "changes.geojson").read_text())["features"]
    streets = [own["properties"]["in"] for own in features if "source" in own["properties"]]
    assert (streets.count("a"), streets.count("b")) == (5, 8)
    log = (tmp_path / "log").read_text()
    assert re.search(r"frame +same, with an RMSD of [\d.]+ m", log) and "warning" not in log


def test_a_turned_cloud_of_points_is_matched(walk):
    assert min(walk("docs/positions.md", "Points alone")) > 0.8


def test_two_versions_show_what_is_gone_new_and_changed(walk, tmp_path):
    assert min(walk("docs/walkthroughs.md", "Two versions of a network")) > 0.9
    folder = tmp_path / "versions"
    truth, vertices = table(folder / "truth.tsv", names=["a", "b"]), table(folder / "vertices.tsv")
    for side, file in (("a", "gone.txt"), ("b", "new.txt")):
        lone = set(vertices["vertex"][vertices["graph"] == side]) - set(truth[side])
        assert len(lone ^ set((folder / file).read_text().split())) < len(lone) / 2
    renamed = {tuple(row.split()[:2]) for row in (folder / "renamed.txt").read_text().splitlines()}
    assert renamed >= {(a, b) for a, b in truth.to_numpy() if a != b}
    assert (folder / "changed.txt").read_text()
    pairs = table(folder / "matching.tsv").dropna()
    assert len(nx.read_graphml(folder / "both.graphml")) == len(vertices) - len(pairs)

    second = dict(table(folder / "second.tsv").dropna()[["a", "b"]].to_numpy())
    (wrong, partner), (gone, _) = map(str.split, (folder / "rejected.txt").read_text().splitlines())
    assert second.get(wrong) != partner
    assert gone not in second


def test_two_ontologies_give_a_table_of_matches(walk, tmp_path):
    assert min(walk("docs/walkthroughs.md", "Two ontologies")) > 0.95
    matches = table(tmp_path / "ontologies" / "matches.tsv").set_index("label_a")
    assert matches["label_b"]["wrist bone"] == "Bone_Of_Carpus"


def test_the_notebook_runs(walk):
    accuracies = walk("docs/walkthroughs.md", "A Python notebook")
    assert len(accuracies) == 6
    assert min(accuracies) > 0.9
