"""The operands that the command line names: stacks on disk, and values for all pencils."""

import hashlib
import os
from argparse import Namespace
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.lib.format import MAGIC_PREFIX

from ..._batch.operands import check_shapes, gather
from ..._batch.plan import Arrays, Shape
from ..._batch.progress import byte_bar
from ..._files import split_argument
from ..._files.choosing import choose_matrix, choose_pencil
from ..._files.numpy_files import npy_variables, npz_variables
from ..._files.problems import FileProblem, printable, reported_for
from ..._files.variables import Variable
from ..._perturbations import Known, split
from ..._records import Uncertainty
from ..inputs import read_perturbation
from .stacks import Stack, open_stack


@dataclass(frozen=True)
class Sources:
    """Each slot of the core that is used is in `stacks` or in `constants`."""

    n: int
    leading: Shape
    uncertainty: Uncertainty
    stacks: dict[str, Stack]
    constants: Arrays
    names: dict[str, str]  # what users call each slot that they gave
    notes: list[str]  # why these variables were chosen

    def fingerprints(self, progress: bool) -> dict[str, Any]:
        with byte_bar(progress, sum(stack.nbytes for stack in self.stacks.values())) as advance:
            found: dict[str, Any] = {s: it.fingerprint(advance) for s, it in self.stacks.items()}
        for slot, value in self.constants.items():
            if value.ndim == 0:
                found[slot] = float(value)
            elif slot in self.names:
                data = np.ascontiguousarray(value, "<c16").tobytes()
                found[slot] = {
                    "shape": list(value.shape),
                    "sha256": hashlib.sha256(data).hexdigest(),
                }
        return {name: found[slot] for slot, name in self.names.items()}

    def describe(self) -> str:
        parts = [f"{self.names[slot]} from {stack.label}" for slot, stack in self.stacks.items()]
        ending = "." if "B" in self.stacks else "; B is the identity."
        lines = [f"Took {' and '.join(parts)}{ending}", *(f"Note: {note}." for note in self.notes)]
        return "\n".join(map(printable, lines))


def open_sources(options: Namespace, resources: ExitStack) -> Sources:
    stacks, notes = _pencil_stacks(options.files, resources)
    names = {slot: slot for slot in stacks}
    rest = Namespace(**vars(options))
    for slot, name in (("first", "dA"), ("second", "dB")):
        if getattr(options, name) is not None and _is_stack(getattr(options, name)):
            stacks[slot], names[slot] = _named_stack(getattr(options, name), resources), name
            setattr(rest, name, None)
    shapes = {s: (printable(f"{names[s]} ({it.label})"), it.shape) for s, it in stacks.items()}
    n, leading = check_shapes(shapes)

    uncertainty, given = split(read_perturbation(rest, n))
    if stacks.keys() & {"first", "second"}:
        uncertainty, _ = split(Known([[0]]))
    given = {slot: named for slot, named in given.items() if slot not in stacks}
    _, values = gather({"A": ("A", np.broadcast_to(0, (n, n))), **given})
    constants = {slot: value for slot, value in values.items() if slot not in stacks}
    names |= {slot: name for slot, (name, _) in given.items()}
    return Sources(n, leading, uncertainty, stacks, constants, names, notes)


def _pencil_stacks(files: list[str], resources: ExitStack) -> tuple[dict[str, Stack], list[str]]:
    path, name = split_argument(files[0])
    if len(files) == 2 or name is not None:
        named = zip("AB", files, strict=False)
        return {slot: _named_stack(text, resources) for slot, text in named}, []
    with reported_for(path):
        a, b = choose_pencil(_stack_variables(path))
    chosen = {"A": a} if b is None else {"A": a, "B": b}
    stacks = {slot: open_stack(path, v.name or None, resources) for slot, v in chosen.items()}
    return stacks, [note.text for variable in chosen.values() for note in variable.notes]


def _named_stack(text: str, resources: ExitStack) -> Stack:
    path, name = split_argument(text)
    with reported_for(path):
        variable = choose_matrix(_stack_variables(path), name)
    return open_stack(path, variable.name or None, resources)


def _is_stack(text: str) -> bool:
    path, name = split_argument(text)
    with reported_for(path):
        variables = _variables(path)
        return variables is not None and len(choose_matrix(variables, name).shape) > 2


def _stack_variables(path: str) -> list[Variable]:
    """Each stack stands as one of its matrices, so the rules for choosing a pencil apply."""
    variables = _variables(path)
    if variables is None:
        raise FileProblem("a stack must be a dense array in a regular .npy or .npz file")
    return [replace(variable, shape=variable.shape[-2:]) for variable in variables]


def _variables(path: str) -> list[Variable] | None:
    """The names and shapes in a file of dense NumPy arrays; None for any other file."""
    if os.path.exists(path) and not os.path.isfile(path):
        return None
    with open(path, "rb") as file, ExitStack() as resources:
        start = file.read(len(MAGIC_PREFIX))
        if start == MAGIC_PREFIX:
            return npy_variables(file)
        if not start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return None
        variables = npz_variables(file, resources)
        return variables if all(variable.name for variable in variables) else None
