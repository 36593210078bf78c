"""The wheel that `SOFTMATCH_WHEEL` names, installed in an empty environment without Rust."""

import contextlib
import os
import pty
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

WHEEL = os.environ.get("SOFTMATCH_WHEEL")
#: A solve that would run for days.
ENDLESS = ["--relax", "s-nwda", "--refine", "fw", "--iters", "4000000000", "--threads", "4"]

pytestmark = pytest.mark.skipif(not WHEEL, reason="scripts/test packs a wheel for these")
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="counts threads in /proc")


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The folder of the environment's programs."""
    folder = tmp_path_factory.mktemp("empty")
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
    pip = [sys.executable, "-m", "pip", "--python", folder / "bin" / "python"]
    subprocess.run([*pip, "install", "--quiet", "--no-compile", WHEEL], check=True)
    return folder / "bin"


@pytest.fixture
def start(installed, tmp_path):
    """Starts a program as a user of that environment would."""
    environment = {"PATH": f"{installed}:/usr/bin:/bin", "HOME": str(tmp_path), "TERM": "xterm"}
    started = []

    def run(*words, **options):
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        options = pipes | {"cwd": tmp_path, "env": environment, "text": True} | options
        started.append(subprocess.Popen(words, **options))
        return started[-1]

    yield run
    for process in started:
        process.kill()


def ended(process):
    """Its exit code, its output and its messages."""
    streams = process.communicate(timeout=300)
    return process.returncode, *streams


def interrupt(process, threads):
    """The handler of Ctrl-C brings the second thread, and only a solve brings more."""
    while len(list(Path(f"/proc/{process.pid}/task").iterdir())) < threads:
        assert process.poll() is None
        time.sleep(0.005)
    process.send_signal(signal.SIGINT)
    process.wait(timeout=300)


def test_the_package_aligns(start, installed, lesmis):
    program = (
        "import importlib.resources, sys, softmatch;"
        "assert (importlib.resources.files(softmatch) / 'py.typed').is_file();"
        "print(softmatch.__file__, softmatch.align(*sys.argv[1:]).matching['Myriel'])"
    )
    code, output, messages = ended(start("python", "-c", program, *lesmis[:2]))
    assert code == 0, messages
    assert output.startswith(str(installed.parent))
    assert output.endswith(" b58\n")


@pytest.mark.parametrize(
    "line",
    [
        "--help",
        "align --no-such-flag",
        "align A missing.txt",
        "align A B --merged m.txt",
        "align A B --threads 0",
        "score A B TRUTH",
        "perturb A --seed 3",
        "devices",
    ],
)
def test_the_command_says_what_the_native_one_does(start, binary, lesmis, line):
    files = dict(zip(["A", "B", "TRUTH"], lesmis, strict=True))
    words = [files.get(word, word) for word in line.split()]
    ours, native = (ended(start(program, *words)) for program in ("softmatch", binary))
    # What `devices` prints depends on the memory that is free at the moment.
    assert ours[::2] == native[::2] if line == "devices" else ours == native


def test_a_released_script_runs_on_the_command(start, root, tmp_path):
    fixtures = root / "tests" / "fixtures"
    shutil.copytree(fixtures / "v2", tmp_path, dirs_exist_ok=True)
    script = fixtures / "programs" / "command.sh"
    code, _, messages = ended(start("sh", script, "softmatch"))
    assert code == 0, messages


def test_a_closed_pipe_is_no_error(start, lesmis):
    reader, writer = os.pipe()
    os.close(reader)
    code, _, messages = ended(start("softmatch", "align", *lesmis[:2], stdout=writer))
    os.close(writer)
    assert code == 0
    assert "edge correctness" in messages


def test_a_terminal_shows_the_progress(start, lesmis):
    ours, theirs = pty.openpty()
    words = ["align", *lesmis[:2], *ENDLESS, "--time-limit", "3"]
    process, shown = start("softmatch", *words, stderr=theirs), b""
    os.close(theirs)
    with contextlib.suppress(OSError):
        while chunk := os.read(ours, 4096):
            shown += chunk
    os.close(ours)
    assert ended(process)[0] == 0
    assert b"%" in shown.split(b"matched")[0]


@on_linux
def test_ctrl_c_writes_the_best_matching_so_far(start, lesmis):
    process = start("softmatch", "align", *lesmis[:2], *ENDLESS)
    interrupt(process, 6)
    code, matching, messages = ended(process)
    assert (code, len(matching.splitlines())) == (130, 78)
    assert messages.endswith("cut short by Ctrl-C; this is the best matching so far\n")


@on_linux
def test_ctrl_c_while_reading_ends_the_run(start, lesmis):
    process = start("softmatch", "align", "-", lesmis[1])
    interrupt(process, 2)
    assert ended(process) == (130, "", "")
