"""Public results in plain words: as text, HTML, JSON or a plot. Nothing here derives a bound."""

from typing import Any

from .report import Report

__all__ = ["Report", "make_report"]


def make_report(analysis: Any, perturbation: Any) -> Report:
    return Report(analysis.assess(perturbation))
