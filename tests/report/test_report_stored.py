"""Assessments and reports outlive the process."""

import dataclasses
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import gsdpert as gp
from pencils import random_pair


def assessment():
    return gp.analyze(*random_pair(4, 0), order="iuc").assess(gp.Entrywise(1e-4, relative=True))


def test_an_assessment_is_frozen_and_is_all_that_a_report_needs():
    restored = pickle.loads(pickle.dumps(assessment()))
    assert gp.Report(restored).to_json() == gp.Report(assessment()).to_json()
    assert repr(restored) == "<Assessment of order 4: 4 eigenvalues have digits>"
    with pytest.raises(dataclasses.FrozenInstanceError):
        restored.digits = np.zeros(4)
    with pytest.raises(ValueError, match="read-only"):
        assessment().digits[0] = 16
    with pytest.raises(TypeError, match="assessment must be an Assessment"):
        gp.Report(restored.bounds)


def test_a_pickled_report_names_only_public_classes_and_has_a_version():
    report = gp.Report(assessment())
    stored = pickle.dumps(report)
    assert b"gsdpert._" not in stored
    assert str(pickle.loads(stored)) == str(report)
    with pytest.raises(ValueError, match="format 3 by a newer gsdpert"):
        report.__setstate__({**report.__getstate__(), "format_version": 3})


def test_format_1_opens_without_its_false_claims():
    """Release 0.1.0 wrote this file, with a "first order" bound 12 times below the true angle."""
    stored = (Path(__file__).parent / "data" / "first_order_rule.pickle").read_bytes()
    assert b"first order" in stored
    report = pickle.loads(stored)
    document = json.loads(report.to_json())
    assert document["subspace"]["bound"] is document["subspace"]["kind"] is None
    assert (document["eigenvalues"][0]["near"], document["eigenvalues"][0]["digits"]) == ("zero", 0)
    assert "Nothing can be promised of the selected subspace" in str(report)
    assert pickle.loads(pickle.dumps(report)).to_json() == report.to_json()
