"""Public results in plain words: as text, HTML, JSON or a plot. Nothing here derives a bound."""

from .report import Report

__all__ = ["Report"]
