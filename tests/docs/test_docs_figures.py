"""The figures that the manual prints are those that the code gives."""

import numpy as np
import pytest
from manual_pages import ROOT, blocks, execute, section, table

import gsdpert as gp
from oracle import Dense

KINDS = ("linear", "nonlinear", "all_orders", "sharp", "actual")


def printed(text):
    """Equal to what rounds to this figure, whose form is like 1.23e-04."""
    mantissa, exponent = text.split("e")
    last_digit = 10.0 ** (int(exponent) - len(mantissa.partition(".")[2]))
    return pytest.approx(float(text), abs=0.501 * last_digit, rel=0)


def test_the_four_kinds_side_by_side(monkeypatch):
    page = "docs/bounds.md"
    monkeypatch.chdir(ROOT)
    sample = {}
    execute(page, next(block for block in blocks(page) if block.language == "python"), sample)
    rows = table(section(page, "Side by side"))
    assert rows
    for row in rows:
        field, index = row["Entry"].rstrip("]").split("[")
        figures = sample["compare"](field, tuple(map(int, index.split(","))))
        assert figures == [printed(row[kind]) for kind in KINDS], row["Entry"]


def test_the_counterexample_to_the_bound_on_the_diagonal():
    analysis = gp.analyze([[0, 1], [0, 0.01]], order=[0, 0.01])
    dA, dB = np.array([[0, 0], [-1e-6, 0]]), np.zeros((2, 2))
    known = gp.Known(dA, dB)
    # The paper's eigenvalue bound, unused here, is relative and so divides by the eigenvalue 0.
    with np.errstate(divide="ignore", invalid="ignore"):
        paper = Dense(analysis.schur).nonlinear(dA, dB)
    figures = {
        "The paper's formula": paper["diag_T"][0],
        "actual": analysis.actual(known).diag_T[0],
        "nonlinear": analysis.nonlinear(known).diag_T[0],
    }
    (row,) = table(section("docs/mathematics/algorithm-1.md", "A term missing from the diagonals"))
    assert figures == {name: printed(figure) for name, figure in row.items()}
    assert figures["The paper's formula"] < figures["actual"] < figures["nonlinear"]
