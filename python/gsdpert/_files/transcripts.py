"""Text copied from a console or a script: prompts, and blocks that are commented out."""

import re
from collections.abc import Iterator, Sequence

from .lines import Line

_PROMPT = re.compile(r"\s*(?:>>> ?|>> ?|> |julia> ?|octave:\d+> ?|In ?\[\d+\]:=? ?)")
_OUTPUT_MARK = re.compile(r"\s*Out\[\d+\](?://\w+)?[:=]")
_CONTINUATION = re.compile(r"\s*\.\.\.:? |\+ ")
_SHOWN_NAME = re.compile(r"\s*(?:(?:print|disp|display)\((\w+)\)|([^\W\d]\w*))\s*")
_BLOCK_COMMENTS = {"%{": "%}", "#{": "#}", "#=": "=#", '"""': '"""'}


def is_balanced(text: str) -> bool:
    return sum(map(text.count, "([{")) <= sum(map(text.count, ")]}"))


def without_prompts(lines: Sequence[Line]) -> list[Line]:
    """A command that printed something gives way to its output; any other is a statement."""
    groups: list[tuple[list[Line], list[Line]]] = [([], [])]  # each command and its output
    depth = 0
    for number, text in _outside_block_comments(lines):
        command, output = groups[-1]
        if prompt := _PROMPT.match(text):
            command, depth = [], 0
            groups.append((command, []))
        elif depth > 0:
            prompt = _CONTINUATION.match(text)
        else:
            mark = _OUTPUT_MARK.match(text)
            output.append(Line(number, text[mark.end() :] if mark else text))
            continue
        command.append(Line(number, text[prompt.end() :] if prompt else text))
        depth += sum(map(text.count, "([{")) - sum(map(text.count, ")]}"))

    kept: list[Line] = []
    for command, output in groups:
        if not any(line.text.strip() for line in output):
            kept += command
        elif command:
            shown = _SHOWN_NAME.fullmatch(command[0].text)
            kept.append(Line(command[0].number, f"{shown[1] or shown[2] if shown else 'ans'}:"))
        kept += output
    return kept


def _outside_block_comments(lines: Sequence[Line]) -> Iterator[Line]:
    pending: list[Line] = []
    for line in lines:
        mark = line.text.strip()
        if pending and mark == _BLOCK_COMMENTS[pending[0].text.strip()]:
            pending = []
        elif pending or mark in _BLOCK_COMMENTS:
            pending.append(line)
        else:
            yield line
    yield from pending  # never closed, so no comment
