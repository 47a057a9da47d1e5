"""The command's flags, files and refusals, called in this process."""

import errno
import json
import os
import re
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.linalg

import gsdpert as gp
from gsdpert._cli import command, main
from gsdpert._cli.options import make_parser
from pencils import ROOT, random_pair

A, B = random_pair(4, 0, real=True)
CHANGE = 1e-7 * random_pair(4, 1, real=True)[0]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savez("p.npz", A=A, B=B)
    np.savetxt("dA.csv", CHANGE, delimiter=",")
    np.save("E.npy", abs(CHANGE))
    np.save("small.npy", np.eye(2))


@pytest.fixture
def run(capsys):
    def call(line):
        status = main(line.split() if isinstance(line, str) else line)
        return status, *capsys.readouterr()

    return call


@pytest.fixture
def no_work(monkeypatch):
    monkeypatch.setattr(command, "analyze", lambda *_, **__: pytest.fail("the work was started"))


def assert_refused(outcome, cause, status=2):
    assert outcome[:2] == (status, "")
    assert re.fullmatch(r"gsdpert: .*\n", outcome[2])
    assert cause in outcome[2]


def test_the_default_is_the_report_for_rounding(run):
    expected = f"{gp.analyze(A, B).report()}\n"
    assert run("p.npz") == (0, expected, "Took A and B from p.npz.\n")
    assert run("p.npz:A --no-progress p.npz:B") == (0, expected, "")
    assert run("-- p.npz:A p.npz:B") == (0, expected, "")


def test_a_lone_matrix_is_paired_with_the_identity(run):
    _, printed, told = run("p.npz:A")
    assert printed == f"{gp.analyze(A).report()}\n"
    assert "B is the identity" in told


def test_all_lists_the_eigenvalues_of_the_example_pencil(run):
    paths = [str(ROOT / "examples" / f"chain_{name}.mtx") for name in "AB"]
    report = gp.analyze(*map(gp.load, paths)).report()
    assert run([*paths, "--all"])[1] == f"{report.to_text(full=True)}\n" != run(paths)[1]


@pytest.mark.parametrize(
    ("flags", "perturbation"),
    [
        ("--relative 1e-6", gp.Normwise(1e-6, relative=True)),
        ("--absolute 1e-6", gp.Normwise(1e-6)),
        ("--absolute-b 1e-6", gp.Normwise(b=1e-6)),
        ("--relative-a 1e-6 --relative-b 1e-8", gp.Normwise(a=1e-6, b=1e-8, relative=True)),
        ("--entrywise --relative 1e-6", gp.Entrywise(1e-6, 1e-6, relative=True)),
        ("--entrywise --relative-b 1e-6", gp.Entrywise(0, 1e-6, relative=True)),
        ("--entrywise --absolute-a E.npy --absolute-b 1e-9", gp.Entrywise(abs(CHANGE), 1e-9)),
        ("--dA dA.csv", gp.Known(CHANGE)),
        ("--dB dA.csv", gp.Known(0 * CHANGE, CHANGE)),
        ("--dA E.npy --dB dA.csv", gp.Known(abs(CHANGE), CHANGE)),
    ],
)
def test_perturbation_flags(run, flags, perturbation):
    assert run(f"p.npz --json {flags}")[1] == f"{gp.analyze(A, B).report(perturbation).to_json()}\n"


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--order iuc --boundary 2", {"order": "iuc", "boundary": 2}),
        ("--order lhp --boundary -1e-3", {"order": "lhp", "boundary": -1e-3}),
        ("--order -1,2+1i,2-1j,inf", {"order": [-1, 2 + 1j, 2 - 1j, np.inf]}),
        ("--balance --clusters none --workers 1", {"balance": True, "clusters": None}),
        ("--auto-balance --clusters 0.9", {"balance": "auto", "clusters": 0.9}),
        ("--clusters 0.9", {"clusters": 0.9}),
        (
            "--method sampled --seed 3 --failure-probability 0.01",
            {"method": "sampled", "seed": 3, "failure_probability": 0.01},
        ),
    ],
)
def test_analysis_flags(run, flags, options):
    expected = gp.analyze(A, B, **options).report().to_json()
    assert expected != gp.analyze(A, B).report().to_json()
    assert run(f"p.npz --json {flags}")[1] == f"{expected}\n"


def test_own_factors(run):
    factors = scipy.linalg.qz(A, B)
    np.savez("qz.npz", **dict(zip("TRUV", factors, strict=True)))
    expected = f"{gp.analyze(gp.Schur(*factors)).report()}\n"
    assert run("qz.npz --factors")[1] == expected
    assert run("--factors qz.npz:T qz.npz:R qz.npz:U qz.npz:V")[1] == expected


def test_own_factors_are_measured_against_the_pencil(run):
    T, R, U, V = scipy.linalg.qz(A, B, output="complex")
    np.savez("qz.npz", T=T, R=R, U=U, V=V)
    np.savez("adjoint.npz", T=T, R=R, U=U.conj().T, V=V)
    np.savez("near.npz", A=A + CHANGE, B=B)
    assert "taken on trust" in " ".join(run("qz.npz --factors")[1].split())
    right, near = (
        json.loads(run(f"qz.npz --factors --json --against {pencil}")[1])
        for pencil in ("p.npz:A p.npz:B", "near.npz")
    )
    assert right["assumed_precision"] is None
    assert right["digits"]["least"] > 11
    assert near["perturbation"]["a"] >= np.linalg.norm(CHANGE)
    assert_refused(run("adjoint.npz --factors --against p.npz"), "transpose")
    assert_refused(run("qz.npz --factors --against small.npy"), "must have shape (4, 4)")
    assert_refused(run("qz.npz --factors --against p.npz --save p.npz"), "overwrite an input")


def test_hermitian_changes_need_no_gap(run):
    np.savez("frame.npz", A=np.diag([1, 1.001, 1.002, 50]), B=np.eye(4))
    document = json.loads(run("frame.npz --json --relative 0.01 --entrywise --hermitian")[1])
    assert document["perturbation"]["hermitian"]
    assert document["digits"]["least"] >= 1.6


def load(name):
    if name.endswith(".mat"):
        return scipy.io.loadmat(name, squeeze_me=True)
    with np.load(name, allow_pickle=False) as archive:
        return dict(archive)


@pytest.mark.parametrize("name", ["out.npz", "out.mat"])
def test_further_answers_are_printed_and_saved(run, name):
    flags = "--order iuc --relative 1e-6 --entrywise --solution --states auto"
    flags += " --eigenvectors --crossing --verify"
    status, printed, _ = run(f"p.npz {flags} --save {name}")
    topics = re.findall(r"^(\w+): ", printed, re.MULTILINE)
    assert status == 0
    assert {"Crossing", "Solution", "Vectors", "Proof"} <= set(topics)
    assert max(map(len, printed.splitlines())) <= 80
    saved = load(name)
    document = json.loads(str(saved["report"]))

    X, states = np.array(document["solution"]["X"]["real"]), document["solution"]["states"]
    np.testing.assert_array_equal(np.squeeze(saved["solution_X"]), np.squeeze(X))
    basis = np.zeros((4, len(states)))
    basis[states], basis[np.setdiff1d(range(4), states)] = np.eye(len(states)), X
    dynamics = np.linalg.lstsq(B @ basis, A @ basis, rcond=None)[0]
    np.testing.assert_allclose(B @ basis @ dynamics, A @ basis, atol=1e-12)
    assert abs(np.linalg.eigvals(dynamics)).max() < 1

    right, values = saved["eigenvectors_right"], saved["refined_eigenvalues"]
    np.testing.assert_allclose(A @ right, B @ right * values, atol=1e-12)
    np.testing.assert_array_equal(document["eigenvectors"]["right"]["imag"], right.imag)
    assert saved["refined_count"] == saved["count_selected"] == len(states)

    crossed = scipy.linalg.eigvals(A + saved["crossing_dA"], B + saved["crossing_dB"])
    assert abs(abs(crossed) - 1).min() < 1e-6
    assert (abs(saved["crossing_dA"]) <= 1.001e-6 * saved["crossing"] * abs(A)).all()
    assert document["count"]["margin"] <= document["crossing"]["multiple"] == saved["crossing"]


def test_a_rectangular_pencil_needs_and_gets_its_regular_part(run):
    left, right = np.array([[1, 2], [1, 3]]), np.array([[1, 1, 0], [0, 1, 2], [1, 0, 1]])
    wide = left @ np.array([[[7.0, 0, 0], [0, 0, 1]], [[1, 0, 0], [0, 1, 0]]]) @ right
    np.savez("wide.npz", A=wide[0], B=wide[1])
    assert_refused(run("wide.npz"), "try --regular-part")
    _, printed, _ = run("wide.npz --regular-part --rank-tolerance 1e-9 --save out.npz")
    words, saved = " ".join(printed.split()), load("out.npz")
    assert "It is 2 x 3, with normal rank 2 and column indices 1." in words
    assert "about the regular part AS COMPUTED, of order 1" in words
    assert "The error of extracting it is not in the bounds" in words
    assert "up to a relative 1e-09 counted as zero" in words
    np.testing.assert_allclose(saved["eigenvalues"], [7])
    extracted = saved["regular_left"].T @ wide[0] @ saved["regular_right"]
    np.testing.assert_allclose(extracted, saved["regular_A"])
    assert json.loads(str(saved["report"]))["regular_part"]["column_indices"] == [1]


def test_an_empty_regular_part_and_a_close_decision_are_told(run):
    np.savez("none.npz", A=np.eye(2, 3), B=np.eye(2, 3, 1))
    assert "The regular part is empty" in run("none.npz --regular-part --save out.mat")[1]
    np.savez("close.npz", A=np.diag([1, 3e-6]), B=np.diag([1, 3e-6]))
    _, printed, told = run("close.npz --regular-part --rank-tolerance 1e-6")
    assert "CLOSE" in printed
    assert "Warning" not in told


def test_text_switches_reach_the_reader(run):
    Path("t.txt").write_text("2\n9:8:7\n5:1,5:0\n6:0:2,5\n")
    _, printed, _ = run(
        "t.txt --json --skip-rows 1 --delimiter : --decimal , --header --index-column"
    )
    assert [entry["real"] for entry in json.loads(printed)["eigenvalues"]] == [1.5, 2.5]


def test_column_major_reaches_the_reader(run):
    with pytest.importorskip("h5py").File("p.h5", "w") as file:
        file["A"], file["B"] = A.T, B.T
    assert run("p.h5 --column-major")[1] == run("p.npz")[1] != run("p.h5")[1]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "give A and B"),
        ("a b c", "give A and B"),
        ("a b --factors", "give T, R, U and V"),
        ("gone.npz --factors", "gone.npz: No such file"),
        ("gone.mtx", "gone.mtx: No such file"),
        ("p.npz:C", "no variable 'C'"),
        ("p.npz:A small.npy", "B (small.npy) must have shape (4, 4)"),
        ("p.npz --bal", "unrecognized arguments: --bal"),
        ("p.npz --order stable", "expected iuc"),
        ("p.npz --clusters some", "expected auto"),
        ("p.npz --method exact", "--method"),
        ("p.npz --relative -1e-3", "--relative must be finite and non-negative"),
        ("p.npz --absolute-a nan", "--absolute-a must be finite"),
        ("p.npz --absolute E.npy", "needs --entrywise"),
        ("p.npz --balance --auto-balance", "not allowed with"),
        ("p.npz --against p.npz", "--against needs --factors"),
        ("--factors --against p.npz qz.npz", "give T, R, U and V"),
        ("p.npz --factors --against a b c", "--against takes A and B"),
        ("p.npz --factors --verify", "name it with --against"),
        ("p.npz --solution", "--solution needs --order iuc"),
        ("p.npz --crossing --order 1,2,3,4", "--crossing needs --order iuc"),
        ("p.npz --order iuc --states 0", "--states needs --solution"),
        ("p.npz --order iuc --solution --states first", "expected auto or indices"),
        ("p.npz --rank-tolerance 0", "--rank-tolerance needs --regular-part"),
        ("p.npz --regular-part --relative 1 --entrywise", "--entrywise is about the whole"),
        ("p.npz --regular-part --verify", "--verify is about the whole"),
        ("p.npz --auto-balance --absolute-a 1e-9", "means something else after balancing"),
        ("small.npy --regular-part", "needs both A and B"),
        ("p.npz --hermitian", "--hermitian needs a size"),
        ("p.npz --entrywise", "--entrywise needs a size"),
        ("p.npz --entrywise --absolute dA.csv", "dA.csv must be real and non-negative"),
        ("p.npz --relative 1 --dA dA.csv", "--relative and --dA cannot be used together"),
        ("p.npz --relative-a 1 --absolute-b 1", "cannot be used together"),
        ("p.npz --dA small.npy", "--dA small.npy must have shape (4, 4)"),
        ("p.npz --decimal x", "--decimal"),
        ("p.npz --save out.csv", "ends in .npz or .mat"),
        ("p.npz --plot out", "ends in .png"),
        ("p.npz --save gone/out.npz", "gone/out.npz: No such file"),
        ("p.npz:A p.npz:B --save ./p.npz", "would overwrite an input"),
        (f"p.npz --save {'x' * 300}.npz", "too long"),
    ],
)
def test_mistakes_get_one_line_before_any_work(run, no_work, line, cause):
    before = sorted(os.listdir())
    assert_refused(run(line), cause)
    assert sorted(os.listdir()) == before


@pytest.mark.parametrize("flags", ["--boundary 2", "--workers 0", "--seed -1", "--clusters -1"])
def test_options_that_analyze_refuses(run, flags):
    assert_refused(run(f"p.npz {flags}"), flags.split()[0].lstrip("-"))


def test_a_file_name_cannot_drive_the_terminal(run):
    assert_refused(run(["red\x1b[31m\n.mtx"]), r"red\x1b[31m")


def test_a_singular_pencil_is_a_numerical_refusal(run):
    np.savez("s.npz", A=np.diag([1, 0]), B=np.diag([2, 0]))
    assert_refused(run("s.npz --json --save out.npz"), "singular", status=1)
    assert not Path("out.npz").exists()


@pytest.mark.parametrize(
    ("error", "cause", "status"),
    [(MemoryError(), "out of memory", 1), (KeyboardInterrupt(), "interrupted", 130)],
)
def test_failures_during_the_work(run, monkeypatch, error, cause, status):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(command, "analyze", fail)
    assert_refused(run("p.npz"), cause, status)


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_is_shown_on_a_terminal(run, monkeypatch, terminal):
    asked = []

    def analyze(*pencil, progress, **options):
        asked.append(progress)
        return gp.analyze(*pencil, **options)

    monkeypatch.setattr(command, "analyze", analyze)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    for flag in ("", "--progress", "--no-progress"):
        run(f"p.npz {flag}")
    assert asked == [terminal, True, False]


def test_help_and_version(run):
    status, printed, _ = run("--help")
    assert status == 0
    assert "examples:" in printed
    assert "gsdpert batch" in printed
    assert run("--version") == (0, f"gsdpert {gp.__version__} ({gp.instruction_set})\n", "")


def test_every_flag_is_in_the_manual():
    flags = set(re.findall(r"--\w[\w-]*", make_parser().format_help())) - {"--out"}
    manual = (ROOT / "docs" / "command-line.md").read_text(encoding="utf-8")
    assert flags <= set(re.findall(r"--\w[\w-]*", manual))


def test_batch_is_handed_on_inside_the_handling_of_errors(run):
    status, printed, _ = run("batch --help")
    assert (status, printed.split()[:3]) == (0, ["usage:", "gsdpert", "batch"])
    assert_refused(run("batch gone.npz --out results"), "gone.npz")


@pytest.mark.parametrize("name", ["out.npz", "out.mat"])
def test_saved_files_hold_factors_and_bounds(run, name):
    _, printed, _ = run(f"p.npz --balance --order iuc --json --save {name}")
    saved = load(name)
    assert saved["format_version"] == 1
    assert json.loads(str(saved["report"])) == json.loads(printed)
    balanced = saved["row_scaling"][:, None] * A * saved["column_scaling"]
    np.testing.assert_allclose(saved["U"] @ saved["T"] @ saved["V"].conj().T, balanced, atol=1e-13)
    found = gp.analyze(A, B, balance=True, order="iuc").assess()
    for field in ("U", "V", "T", "R", "angle"):
        np.testing.assert_array_equal(saved[f"bound_{field}"], getattr(found.bounds, field))
        np.testing.assert_array_equal(saved[f"estimate_{field}"], getattr(found.estimates, field))
    bounds = [entry["bound"] for entry in json.loads(printed)["eigenvalues"]]
    assert list(saved["bound_eigenvalues"]) == bounds
    assert run(f"{name} --factors")[0] == 0


def test_saved_bounds_promise_nothing_where_the_report_does_not(run):
    run("p.npz --relative 0.5 --save large.npz")
    run("small.npy --save cluster.npz")
    for name in ("large.npz", "cluster.npz"):
        with np.load(name) as saved:
            assert np.isinf(saved["bound_V"]).all()


def test_a_failed_write_leaves_the_old_file(run, monkeypatch):
    def fill_the_disk(file, **_):
        file.write(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    Path("out.npz").write_text("old")
    before = sorted(os.listdir())
    monkeypatch.setattr(np, "savez", fill_the_disk)
    assert_refused(run("p.npz --save out.npz"), "out.npz: No space left")
    assert Path("out.npz").read_text() == "old"
    assert sorted(os.listdir()) == before


@pytest.mark.skipif(os.name != "posix", reason="needs links and permission bits")
def test_saving_keeps_links_and_permissions(run):
    Path("private.npz").touch(mode=0o600)
    Path("link.npz").symlink_to("private.npz")
    assert run("p.npz --save link.npz")[0] == 0
    assert Path("link.npz").is_symlink()
    assert Path("private.npz").stat().st_mode & 0o777 == 0o600
    assert gp.load("private.npz", "T").shape == (4, 4)


def test_a_folder_is_no_destination(run, no_work):
    os.mkdir("out.npz")
    assert_refused(run("p.npz --save out.npz"), "not a regular file")


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF"), ("a.svg", b"<?xml")]
)
def test_plots(run, name, start):
    pytest.importorskip("matplotlib")
    assert run(f"p.npz --plot {name}")[0] == 0
    assert Path(name).read_bytes().startswith(start)


def test_a_missing_extra_is_noticed_before_any_work(run, no_work, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert_refused(run("p.npz --plot a.png"), "gsdpert[plot]")
