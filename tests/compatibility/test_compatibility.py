"""What each release stored still opens, and what it offered is still there.

The folders tests/data/VERSION were written by those releases, through record_release.py.
"""

import inspect
import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.linalg
from numpy.testing import assert_allclose, assert_array_equal
from record_release import BATCH_FLAGS, REPORT_FLAGS, A, B, command, interface, objects

import gsdpert as gp
from gsdpert._cli import main
from pencils import ROOT

RELEASES = [path.parent for path in sorted(ROOT.glob("tests/data/*/interface.json"))]
PICKLES = [path for release in RELEASES for path in sorted(release.glob("pickles/*.pickle"))]
REPORTS = [path for path in PICKLES if path.stem.startswith("report")]
ERROR = gp.Normwise(1e-8, relative=True)


def label(path):
    return f"{path.parents[1].name}-{path.stem}"


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request, tmp_path, monkeypatch):
    """Works in a copy of the release's folder."""
    shutil.copytree(request.param, tmp_path / "copy")
    monkeypatch.chdir(tmp_path / "copy")
    return request.param


@pytest.fixture(scope="module")
def today():
    return objects()


def unpickled(name):
    return pickle.loads(Path(f"pickles/{name}.pickle").read_bytes())


def leaves(value, path=""):
    """The scalars of a JSON document, by their paths."""
    if not isinstance(value, dict | list) or not value:
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {k: v for key, item in items for k, v in leaves(item, f"{path}/{key}").items()}


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in files}


def test_names_and_flags_stay(release):
    old, new = json.loads(Path("interface.json").read_text()), interface()
    assert set(old["names"]) - set(new["names"]) == set()
    for program, flags in old["flags"].items():
        assert set(flags) - set(new["flags"][program]) == set(), program


def test_every_old_call_means_what_it_did(release):
    old, new = json.loads(Path("interface.json").read_text()), interface()
    for name, parameters in old["signatures"].items():
        current = new["signatures"][name]
        positional = [p for p in parameters if p[1] == "POSITIONAL_OR_KEYWORD"]
        assert current[: len(positional)] == positional, name
        assert [p for p in parameters if p not in current] == [], name
        added = [p for p in current if p not in parameters and not p[1].startswith("VAR_")]
        assert [p for p in added if p[2] is None] == [], f"{name} has a new required argument"


@pytest.mark.parametrize("path", [path for path in PICKLES if path not in REPORTS], ids=label)
def test_a_pickle_opens_with_every_attribute_of_today(path, today):
    old, new = pickle.loads(path.read_bytes()), today[path.stem]
    assert type(old) is type(new)
    for restored in (old, pickle.loads(pickle.dumps(old))):
        assert repr(restored)
        for name, _ in inspect.getmembers(new):
            assert hasattr(restored, name), name


@pytest.mark.parametrize("path", REPORTS, ids=label)
def test_a_pickled_report_keeps_its_figures(path):
    report = pickle.loads(path.read_bytes())
    said = leaves(json.loads(path.with_suffix(".json").read_text()))
    for restored in (report, pickle.loads(pickle.dumps(report))):
        says = leaves(json.loads(restored.to_json()))
        changed = {key for key in said if key not in says or says[key] != said[key]}
        # Digits that were measured on another scale are taken back, but none is ever added.
        withdrawn = {key for key in changed if key.endswith("/digits") and says[key] < said[key]}
        assert changed - withdrawn - {"/format_version", "/gsdpert"} == set()
    assert report.to_text(full=True).startswith("Eigenvalues")
    assert "<table" in report._repr_html_()


def test_a_pickled_report_can_be_plotted(release):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    assert unpickled("report").plot(figure).axes


def test_pickled_perturbations_give_the_same_bounds(release, today):
    analysis = gp.analyze(A, B)
    kinds = gp.Rounding | gp.Normwise | gp.Entrywise | gp.Known
    for path in Path("pickles").glob("*.pickle"):
        if isinstance(today[path.stem], kinds):
            old, new = (analysis.sharp(p).V for p in (unpickled(path.stem), today[path.stem]))
            assert_array_equal(old, new, path.stem)


def test_pickled_results_hold_their_values(release, today):
    schur = unpickled("schur")
    assert_allclose(schur.U @ schur.T @ schur.V.conj().T, A, atol=1e-14)
    analysis = gp.analyze(schur)
    assert analysis.count(ERROR)[:2] == unpickled("count")[:2] == (2, True)
    assert_allclose(unpickled("bounds").V, analysis.nonlinear(ERROR).V, rtol=1e-3)
    assert gp.analyze(unpickled("schur_given")).linear().eigenvalues.max() < 1e-12
    assert unpickled("status") is gp.Status.REORDER_FAILED
    old, new = unpickled("batch_result"), today["batch_result"]
    assert_array_equal(old.status, new.status)
    assert_array_equal(old.selected, new.selected)
    assert old.bounds.U is None and not old.bounds.V.flags.writeable


def test_a_json_report_keeps_its_keys_and_their_types(release):
    old = leaves(json.loads(Path("report.json").read_text()))
    new = leaves(json.loads(command(*REPORT_FLAGS, "--json")))
    filled = {key: value for key, value in old.items() if value not in (None, [])}
    assert {key for key, value in filled.items() if type(new.get(key)) is not type(value)} == set()
    assert all(any(key.startswith(known) for key in new) for known in old)


@pytest.mark.parametrize("name", ["saved.npz", "saved.mat"])
def test_a_saved_file_opens_and_todays_has_its_variables(release, name):
    def variables(path):
        if path.endswith(".mat"):
            return {k: v for k, v in scipy.io.loadmat(path).items() if not k.startswith("__")}
        with np.load(path) as archive:
            return dict(archive)

    command(*REPORT_FLAGS, "--save", f"new-{name}")
    old, new = variables(name), variables(f"new-{name}")
    for key, value in old.items():
        assert (new[key].shape, new[key].dtype.kind) == (value.shape, value.dtype.kind), key
    assert_array_equal(gp.load(name, "T"), old["T"])
    rows = json.loads(command("--factors", name, "--json"))["eigenvalues"]
    assert_allclose(sorted(row["real"] for row in rows), sorted(scipy.linalg.eigvals(A, B).real))


def test_a_finished_batch_is_recognized_and_left_alone(release, capsys):
    assert main([*BATCH_FLAGS, "--out", "finished"]) == 0
    told = capsys.readouterr()
    assert "6 of 6 pencils were already done" in told.err and "NOT_FINITE" in told.out
    assert contents("finished") == contents(release / "finished")


def test_an_option_that_the_release_lacked_makes_another_job(release, capsys):
    assert main([*BATCH_FLAGS, "--out", "finished", "--hermitian"]) == 2
    assert "other options (hermitian)" in capsys.readouterr().err


def test_a_half_finished_batch_goes_on(release, capsys, monkeypatch):
    monkeypatch.setattr("gsdpert._cli.batch.command.__version__", "99.0")
    for out in ("fresh", "half-finished"):
        assert main([*BATCH_FLAGS, "--out", out]) == 0
    assert f"before pencil 3 are from gsdpert {release.name}" in capsys.readouterr().err
    manifest = json.loads(Path("half-finished/manifest.json").read_text())
    fresh = json.loads(Path("fresh/manifest.json").read_text())
    assert manifest == fresh | {"earlier": {release.name: 3}}
    assert contents("half-finished").keys() == contents("fresh").keys()
    for path in Path("fresh").rglob("*.npy"):
        name = path.relative_to("fresh")
        resumed = np.load("half-finished" / name)
        assert_array_equal(resumed[:3], np.load("finished" / name)[:3])
        assert_array_equal(resumed[3:], np.load(path)[3:])
