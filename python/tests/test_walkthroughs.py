"""Runs the very commands of docs/walkthroughs.md, and checks what the page says of them."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture
def walk(root, binary, tmp_path):
    """Runs the commands under a heading, and returns each accuracy that they print."""
    (tmp_path / "examples").symlink_to(root / "examples")
    path = [binary.parent, Path(sys.executable).parent, os.environ["PATH"]]
    environment = os.environ | {
        "PATH": os.pathsep.join(map(str, path)),
        "PYTHONPATH": str(root / "python"),
    }

    def run(heading):
        page = (root / "docs" / "walkthroughs.md").read_text()
        section = page.split(f"\n## {heading}\n")[1].split("\n## ")[0]
        script = "".join(re.findall(r"```sh\n(.*?)```", section, re.DOTALL))
        done = subprocess.run(
            ["sh", "-eu", "-c", f"exec 2>&1\n{script}"],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout
        return [float(figure) for figure in re.findall(r"accuracy +([\d.]+)", done.stdout)]

    return run


def test_the_similarity_helps_with_proteins(walk, tmp_path):
    plain, with_similarity, of_the_sure = walk("Two protein networks")
    assert with_similarity > max(plain, 0.97)
    assert 0 < of_the_sure <= with_similarity
    assert (tmp_path / "proteins" / "report.html").exists()


def test_the_connectomes_are_matched_around_their_seeds(walk, tmp_path):
    (accuracy,) = walk("Two connectomes with seeds")
    assert accuracy > 0.9
    folder = tmp_path / "connectomes"
    matching = (folder / "matching.tsv").read_text()
    seeds = (folder / "seeds.tsv").read_text().splitlines()
    assert len(seeds) == 10
    assert all(f"\n{seed}\t" in matching for seed in seeds)


def test_the_notebook_runs(walk):
    accuracies = walk("A Python notebook")
    assert len(accuracies) == 5
    assert min(accuracies) > 0.9
