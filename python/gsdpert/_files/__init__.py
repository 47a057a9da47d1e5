"""Readers for the files that matrices come in."""

from .loading import (
    Pencil,
    load,
    load_argument,
    load_pair,
    load_pencil,
    load_with_notes,
    split_argument,
)

__all__ = [
    "Pencil",
    "load",
    "load_argument",
    "load_pair",
    "load_pencil",
    "load_with_notes",
    "split_argument",
]
