"""Makes the generated reference read as the docstrings are written."""

import re

import griffe


class AsWritten(griffe.Extension):
    def on_function(self, *, func, **_):
        for parameter in func.parameters:
            parameter.default = _value(parameter.default, func)
        _keep_parameter_lines(func)

    def on_class(self, *, cls, **_):
        if "__init__" in cls.members:  # that of a dataclass is made too late to be visited
            self.on_function(func=cls["__init__"])
        _keep_parameter_lines(cls)


def _value(default, function):
    """A default such as ROUNDING is a private name, so its value is shown."""
    if isinstance(default, griffe.ExprName | griffe.ExprAttribute):
        path = default.canonical_path
        if path.startswith("gsdpert.") and path.rpartition(".")[2].isupper():
            return function.modules_collection[path].value
    return default


def _keep_parameter_lines(owner):
    """griffe repeats the text of "A, B : type" for each name, and reads the type as Python."""
    for section in owner.docstring.parsed if owner.docstring else []:
        if section.kind.value not in ("parameters", "attributes"):
            continue
        text = owner.docstring.value.partition(f"{section.kind.value.title()}\n---")[2]
        lines = re.findall(r"(?m)^([\w*]+(?:, [\w*]+)*)(?: ?: ?(.*))?$", text)
        written = {names.split(",")[0]: (names, kind or None) for names, kind in reversed(lines)}
        entries = {entry.name.split(",")[0]: entry for entry in section.value}
        section.value = [entry for first, entry in entries.items() if first in written]
        for entry in section.value:
            entry.name, entry.annotation = written[entry.name.split(",")[0]]
            entry.value = None  # the signature has the default
