"""Runs the very commands of docs/walkthroughs.md, and checks what the page says of them."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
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
        (tmp_path / "log").write_text(done.stdout)
        return [float(figure) for figure in re.findall(r"accuracy +([\d.]+)", done.stdout)]

    return run


def test_the_similarity_helps_with_proteins(walk, tmp_path):
    plain, with_similarity, of_the_sure = walk("Two protein networks")
    assert with_similarity > max(plain, 0.97)
    assert 0 < of_the_sure <= with_similarity
    assert (tmp_path / "proteins" / "report.html").exists()


def test_all_that_was_measured_helps_with_connectomes(walk):
    plain, with_all = walk("Two halves of a connectome")
    assert with_all > max(plain, 0.97)


def test_one_seed_settles_a_mirror_image(walk, tmp_path):
    _, seeded = walk("A mirror image")
    assert seeded > 0.97
    assert (tmp_path / "log").read_text().count("warning:") == 1
    guess = pd.read_csv(tmp_path / "animals" / "guess.tsv", sep="\t")
    assert guess["confidence"].max() < 0.9


def test_correlation_matrices_need_no_flag(walk):
    assert walk("Two correlation matrices") == [1]


def test_the_notebook_runs(walk):
    accuracies = walk("A Python notebook")
    assert len(accuracies) == 6
    assert min(accuracies) > 0.9
