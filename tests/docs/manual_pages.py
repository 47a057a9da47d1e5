"""The Markdown pages of the manual, taken apart."""

import re
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
PAGES = sorted(
    path.relative_to(ROOT).as_posix() for path in [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")]
)

_FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)


class Block(NamedTuple):
    language: str
    source: str
    line: int  # of the opening fence


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page):
    text = read(page)
    return [
        Block(
            fence[2],
            re.sub(f"(?m)^{fence[1]}", "", fence[3]),
            text.count("\n", 0, fence.start()) + 1,
        )
        for fence in _FENCE.finditer(text)
    ]


def prose(page):
    return _FENCE.sub("", read(page))


def execute(page, block, namespace):
    """Runs a Python block so that a traceback names its line on the page."""
    exec(compile("\n" * block.line + block.source, ROOT / page, "exec"), namespace)


def section(page, heading):
    """The text under a heading, up to the next one of any level."""
    (text,) = re.findall(rf"(?ms)^#+ {re.escape(heading)}\n(.*?)(?=^#+ |\Z)", prose(page))
    return text


def table(text):
    """The rows of the only table in the text, each by the names of its columns."""
    header, _, *rows = (
        [cell.strip(" `") for cell in line.strip("|").split("|")]
        for line in text.splitlines()
        if line.startswith("|")
    )
    return [dict(zip(header, row, strict=True)) for row in rows]
