"""One pencil: how its analysis is made, and the questions that it answers."""

from .entry import analyze, qz
from .questions import Analysis

__all__ = ["Analysis", "analyze", "qz"]
