"""`gsdpert batch` after a kill, and the folders that it must leave alone."""

import errno
import itertools
import json
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from batch_helpers import contents, random_stacks

from gsdpert._batch import eager
from gsdpert._cli.batch import folder
from gsdpert._cli.batch.command import main

A, B = random_stacks((10,), 3)
OUT = Path("out")
FLAGS = "--absolute 1e-8 --fields V --order iuc"

# Stops, with the lock held, when the second chunk is written to some of the files.
STALLING = """
import sys
from gsdpert._batch import eager
from gsdpert._cli.batch import command, folder
eager.BLOCK_BYTES_PER_THREAD = 4 * 256
write = folder._ColumnFile.write
def stall(self, start, values):
    write(self, start, values)
    if self.final.name == "V.npy" and start > 0:
        print("stalled", flush=True)
        sys.stdin.read()
folder._ColumnFile.write = stall
command.main(sys.argv[1:])
"""


class Killed(BaseException):
    pass


@pytest.fixture(autouse=True)
def small_chunks_in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(eager, "BLOCK_BYTES_PER_THREAD", 4 * 256)
    np.savez_compressed("stack.npz", A=A, B=B)


def run(line="stack.npz", out=OUT, workers=1):
    assert main([*FLAGS.split(), *line.split(), f"--out={out}", f"--workers={workers}"]) == 0
    return contents(Path(out))


def manifest(out=OUT):
    return json.loads((out / "manifest.json").read_text())


def edit_manifest(**entries):
    (OUT / "manifest.json").write_text(json.dumps(manifest() | entries))


def run_halfway(monkeypatch):
    append = folder.Folder.append

    def append_and_die(self, columns):
        append(self, columns)
        raise Killed

    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(folder.Folder, "append", append_and_die)
        run()


@contextmanager
def refused(words):
    before = contents(OUT)
    with pytest.raises(ValueError, match=words):
        yield
    assert contents(OUT) == before


@contextmanager
def stalled(program):
    """Another process in the middle of its run, which is then killed."""
    line = [sys.executable, "-c", program, "stack.npz", *FLAGS.split(), "--out=out", "--workers=1"]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as child:
        try:
            assert child.stdout.readline() == "stalled\n"
            yield
        finally:
            child.kill()


def test_a_killed_process_is_resumed_to_the_same_bytes(monkeypatch):
    expected = run(out="whole")
    with stalled(STALLING), refused("another gsdpert batch"):
        run()
    assert (manifest()["done"], manifest()["complete"]) == (4, False)
    assert not list(OUT.rglob("*.npy"))

    counts, compute = [], eager.run
    monkeypatch.setattr(eager, "run", lambda *a: counts.append(len(a[1]["A"])) or compute(*a))
    assert run(workers=2) == expected
    assert sum(counts) == 6


def test_a_kill_at_any_step_never_looks_complete_and_is_resumed(monkeypatch):
    monkeypatch.setattr(eager, "BLOCK_BYTES_PER_THREAD", 5 * 256)
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)  # for speed
    expected = run(out="whole")
    for step in itertools.count():
        out, steps = Path(f"out{step}"), itertools.count()

        def mortal(action, steps=steps, step=step):
            def act(*arguments):
                if next(steps) == step:
                    raise Killed
                return action(*arguments)

            return act

        with monkeypatch.context() as patch:
            for name in ("fsync", "replace"):
                patch.setattr(os, name, mortal(getattr(os, name)))
            try:
                run(out=out)
                break
            except Killed:
                left = contents(out)
        assert "manifest.json" not in left or not manifest(out)["complete"]
        assert all(data == expected[name] for name, data in left.items() if name.endswith(".npy"))
        assert run(out=out) == expected
    assert step > 40


def unsupported(*arguments):
    raise OSError(errno.ENOSYS, "Function not implemented")


def test_without_flock_a_record_lock_keeps_a_second_run_out(monkeypatch, capsys):
    fcntl = pytest.importorskip("fcntl")
    program = f"import fcntl; fcntl.flock = lambda *_: open('')\n{STALLING}"  # an OSError
    monkeypatch.setattr(fcntl, "flock", unsupported)
    with stalled(program), refused("another gsdpert batch"):
        run()
    assert run() == run(out="whole")
    assert "locked" not in capsys.readouterr().err


def test_without_any_lock_two_runs_at_once_do_no_harm(monkeypatch, capsys):
    fcntl = pytest.importorskip("fcntl")
    expected = run(out="whole")
    for name in ("flock", "lockf"):
        monkeypatch.setattr(fcntl, name, unsupported)
    write = folder._ColumnFile.write

    def let_another_run_overtake(self, start, values):
        if start == 4:
            monkeypatch.setattr(folder._ColumnFile, "write", write)
            run_halfway(monkeypatch)
        write(self, start, values)

    monkeypatch.setattr(folder._ColumnFile, "write", let_another_run_overtake)
    assert run() == expected
    assert capsys.readouterr().err.count("out cannot be locked") == 2


def test_the_same_content_in_other_files_goes_on(monkeypatch, capsys):
    expected = run(out="whole")
    run_halfway(monkeypatch)
    np.save("A.npy", A)
    np.save("B.npy", B)
    assert run("A.npy B.npy") == expected
    assert "4 of 10 pencils were already done" in capsys.readouterr().err


@pytest.mark.parametrize("finished", [False, True])
@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("changed.npz", r"other input \(B\)"),
        ("reshaped.npz", r"other input \(A, B\)"),
        ("stack.npz:A", r"other input \(B\)"),
        ("stack.npz --absolute 2e-8", r"other input \(eps\)"),
        ("stack.npz --entrywise", r"other options \(perturbation\)"),
        ("stack.npz --hermitian", r"other options \(hermitian\)"),
        ("stack.npz --auto-balance", r"other options \(balance\)"),
        ("stack.npz --kind sharp", r"other options \(kind\)"),
        ("stack.npz --fields U", r"other options \(fields\)"),
        ("stack.npz --boundary 2 --balance", r"other options \(boundary, balance\)"),
    ],
)
def test_another_job_is_refused(monkeypatch, finished, line, words):
    changed = B.copy()
    changed[-1, -1, -1] += 1e-15
    np.savez("changed.npz", A=A, B=changed)
    np.savez("reshaped.npz", A=A.reshape(2, 5, 3, 3), B=B.reshape(2, 5, 3, 3))
    run() if finished else run_halfway(monkeypatch)
    with refused(words):
        run(line)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("notes.txt", "mine"),
        ("status.npy", "mine"),
        ("manifest.json.partial", "mine"),
        ("manifest.json", '{"name": "mine"}'),
        ("manifest.json", "[1"),
    ],
)
def test_a_folder_that_is_not_ours_is_left_alone(name, text):
    OUT.mkdir()
    (OUT / name).write_text(text)
    with refused("choose another --out"):
        run()


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ({"format_version": 2}, "newer gsdpert"),
        ({"gsdpert": "0.0.1"}, "begun by gsdpert 0.0.1"),
        ({"done": 11}, "damaged"),
        ({"done": 5}, "damaged"),
        ({"done": None}, "damaged"),
        ({"complete": True}, "damaged"),
    ],
)
def test_a_manifest_that_cannot_be_trusted_is_refused(monkeypatch, entries, words):
    run_halfway(monkeypatch)
    edit_manifest(**entries)
    with refused(words):
        run()


@pytest.mark.parametrize("damage", [os.remove, lambda path: os.truncate(path, 200)])
def test_a_finished_folder_that_lost_data_is_not_called_done(damage):
    run()
    damage(OUT / "bounds" / "V.npy")
    with refused("bounds/V.npy is missing or damaged"):
        run()


def test_input_that_changes_during_the_run_is_noticed(monkeypatch):
    np.save("A.npy", A)
    append = folder.Folder.append

    def append_and_rewrite(self, columns):
        append(self, columns)
        np.save("A.npy", B)
        os.utime("A.npy", (0, 0))  # the clock of a file system may be coarse

    monkeypatch.setattr(folder.Folder, "append", append_and_rewrite)
    with pytest.raises(ValueError, match="changed while it was being read"):
        run("A.npy")
    assert (manifest()["done"], manifest()["complete"]) == (4, False)
