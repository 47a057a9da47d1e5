"""The command as a program: its exit status, its streams and Ctrl-C."""

import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest

import gsdpert as gp
from gsdpert._cli import main
from pencils import ROOT, random_pair

PROGRAM = [sys.executable, "-W", "error", "-m", "gsdpert"]
CHAIN = [str(ROOT / "examples" / f"chain_{name}.mtx") for name in "AB"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and pipes")


def test_json_is_alone_on_standard_output():
    done = subprocess.run([*PROGRAM, *CHAIN, "--order", "lhp", "--json"], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert json.loads(done.stdout)["count"]["selected"] == 12


def test_a_mistake_has_status_2_and_no_traceback():
    done = subprocess.run([*PROGRAM, "--order"], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)


@posix
def test_a_closed_pipe_is_quiet(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    line = [*PROGRAM, *CHAIN, "--save", tmp_path / "out.npz"]
    done = subprocess.run(line, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")
    assert os.listdir(tmp_path) == ["out.npz"]


@posix
def test_ctrl_c_during_the_qz(tmp_path):
    A, B = random_pair(700, 0)
    np.savez(tmp_path / "large.npz", A=A, B=B)
    line = [*PROGRAM, "large.npz", "--progress", "--save", "out.npz"]
    # A shell starts background jobs with SIGINT ignored, and children inherit that.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        process = subprocess.Popen(line, cwd=tmp_path, stderr=subprocess.PIPE)
    finally:
        signal.signal(signal.SIGINT, previous)
    with process:
        try:
            assert process.stderr.read(40)  # the progress bar: the work is under way
            process.send_signal(signal.SIGINT)
            told = process.communicate(timeout=20)[1]
        finally:
            process.kill()
    assert process.returncode == 130
    assert told.endswith(b"gsdpert: interrupted\n")
    assert b"Traceback" not in told
    assert os.listdir(tmp_path) == ["large.npz"]


def with_room_for(size, *arguments, cwd):
    """As on a full disk, a write past that many bytes is cut short and then fails."""
    program = (
        "import resource, sys; from gsdpert._cli import main; sys.dont_write_bytecode = True; "
        f"resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size})); sys.exit(main())"
    )
    line = [sys.executable, "-c", program, *arguments]
    return subprocess.run(line, cwd=cwd, capture_output=True, text=True)


@posix
@pytest.mark.parametrize("name", ["out.npz", "out.mat"])
def test_a_full_disk_is_one_line_and_leaves_the_old_file(tmp_path, name):
    (tmp_path / name).write_text("old")
    done = with_room_for(3000, *CHAIN, "--save", name, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (2, f"gsdpert: {name}: File too large\n")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@posix
def test_a_batch_on_a_full_disk_says_so_and_goes_on_later(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    A = np.random.default_rng(0).standard_normal((9000, 2, 2))
    np.save("A.npy", A)
    arguments = ["batch", "A.npy", "--out", "out", "--fields", "V", "--workers", "1"]
    done = with_room_for(8500 * 48, *arguments, cwd=tmp_path)  # a method's name takes 48 bytes
    _, complaint = done.stderr.splitlines()
    assert done.returncode == 2
    assert complaint.startswith("gsdpert: out: File too large; what was done is kept")
    assert json.loads((tmp_path / "out/manifest.json").read_text())["done"] == 8192
    assert main(arguments) == 0
    np.testing.assert_array_equal(np.load("out/bounds/V.npy"), gp.batch(A, fields="V").bounds.V)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_standard_output_is_one_line():
    with open("/dev/full", "w") as full:
        done = subprocess.run([*PROGRAM, *CHAIN], stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert done.stderr == "gsdpert: standard output: No space left on device\n"


def test_the_library_imports_neither_the_command_nor_matplotlib():
    code = "import sys, gsdpert; str(gsdpert.analyze([[1]]).report()); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"gsdpert._cli", "matplotlib"} & set(modules)
