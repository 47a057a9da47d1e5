"""The flags for reading files, and the reading that they steer."""

import argparse
from dataclasses import fields
from typing import Any

from .._files import Pencil, load_pair, load_pencil, load_with_notes
from .._files.switches import TITLE_SCALES, Switches
from .._files.variables import Array


def add_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading files").add_argument
    either = argparse.BooleanOptionalAction
    add("--column-major", action="store_true", help="plain HDF5 from Julia, Fortran, R or MATLAB")
    add("--delimiter", metavar="CHAR", help="the character between cells")
    add("--decimal", metavar="CHAR", help="the decimal mark, . or ,")
    add("--header", action=either, help="whether the first row holds labels")
    add("--index-column", action=either, help="whether the first column holds labels")
    add("--skip-rows", type=int, default=0, metavar="N", help="lines to ignore at the top")
    add("--triplets", action=either, help="whether the lines are row, column, value")
    add("--mirror", action=either, help="whether triplets in one triangle stand for both")
    add("--title-scale", choices=TITLE_SCALES, help="what to do with a scale such as 'x 1e6'")


def read_pencil(options: argparse.Namespace, files: list[str], notes: list[str]) -> Pencil:
    """The pencil in one file or two. The lines that the user must see are added to `notes`."""
    switches = _switches(options)
    if len(files) == 1:
        pencil = load_pencil(files[0], **switches)
    else:
        pencil = load_pair(files[0], files[1], **switches)
    notes += pencil.description.splitlines()
    return pencil


def read_matrix(options: argparse.Namespace, text: str, notes: list[str]) -> Array:
    """The matrix in FILE or FILE:NAME. The lines that the user must see are added to `notes`."""
    matrix, lines = load_with_notes(text, **_switches(options))
    notes += [line for line in lines if line not in notes]
    return matrix


def _switches(options: argparse.Namespace) -> dict[str, Any]:
    return {item.name: getattr(options, item.name, item.default) for item in fields(Switches)}
