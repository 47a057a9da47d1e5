"""The docstrings, from which the reference is made, are complete, and their examples run."""

import doctest
import inspect
import re
from functools import cached_property
from types import FunctionType

import pytest

import gsdpert as gp


def members(name):
    """The public attributes that an exported class defines, fields without a default included."""
    owner = getattr(gp, name)
    if not inspect.isclass(owner):
        return []
    names = {*vars(owner), *inspect.get_annotations(owner), *getattr(owner, "__members__", ())}
    # An IntEnum copies some methods of int on some versions of Python.
    return sorted(n for n in names if not n.startswith("_") and not hasattr(int, n))


def public_objects():
    for name in gp.__all__:
        exported = getattr(gp, name)
        if callable(exported):
            yield name, exported
        for member in members(name):
            attribute = inspect.getattr_static(exported, member, None)
            if isinstance(attribute, FunctionType | classmethod | property | cached_property):
                yield f"{name}.{member}", getattr(exported, member)


DOCSTRINGS = {name: inspect.getdoc(value) or "" for name, value in public_objects()}
FUNCTIONS = {
    name: value
    for name, value in public_objects()
    if inspect.isfunction(value) or inspect.ismethod(value)
}


def words(text):
    return set(re.findall(r"\w+", text))


@pytest.mark.parametrize("name", [name for name in gp.__all__ if members(name)])
def test_a_class_describes_its_members(name):
    described = {member for member in members(name) if DOCSTRINGS.get(f"{name}.{member}")}
    assert set(members(name)) - described - words(DOCSTRINGS[name]) == set()


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_docstring_names_the_parameters(name):
    parameters = set(inspect.signature(FUNCTIONS[name]).parameters) - {"self"}
    assert DOCSTRINGS[name]
    assert parameters - words(DOCSTRINGS[name]) == set()


# doctest's own finder skips a class whose __module__ is not the module that defines it.
@pytest.mark.parametrize("name", [name for name, text in DOCSTRINGS.items() if ">>>" in text])
def test_docstring_examples(name):
    examples = doctest.DocTestParser().get_doctest(DOCSTRINGS[name], {}, name, None, 0)
    result = doctest.DocTestRunner(verbose=False).run(examples)
    assert result.attempted > 0 and result.failed == 0
