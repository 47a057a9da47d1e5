"""The tokens of a literal, read from as many lines as it takes."""

import re
from collections import deque
from typing import NamedTuple

from .lines import Line
from .problems import FileProblem, cut_short, quoted

DIGITS = r"(?:\d+(?:\.(?!\.\.)\d*)?|\.\d+)"
_TOKEN = re.compile(
    rf"""(?P<blank>(?:^[^\S\n]*//.*|[^\S\n]+|\(\*.*?\*\)|[#%].*|//\ *(?:MatrixForm|N)\b)*)
    (?:(?P<number>{DIGITS}(?:`[\d.]*)?(?:(?:[eEdDf]|\*\^)[+-]?\d+)?(?:L|im|[ijJ])?(?!\w))
      |(?P<dots>\.\.\.|[\u2026\u22ee-\u22f1]|<<\ *\d+\ *>>)
      |(?P<transpose>(?<=[\])])(?:\.?'|\.T\b))
      |(?P<name>\.?[^\W\d][\w.]*)
      |(?P<text>"(?:[^"\\\n]|\\.)*"|'[^'\n]*')
      |(?P<newline>\n|\Z)
      |(?P<mark>//|\*\*|\.[*/]|.))""",
    re.VERBOSE,
)
_REST_IS_BLANK = re.compile(r"\s*(?:[#%].*\s*)?")


class Token(NamedTuple):
    """`kind` is a group of the pattern above, "end", or the mark itself."""

    kind: str
    text: str
    line: int
    start: int
    follows_blank: bool


class Tokens:
    """Looks one token ahead, and takes a line from `queue` only when it needs one."""

    def __init__(self, line: Line, queue: deque[Line]) -> None:
        self.texts: list[str] = []
        self._queue = queue
        self._enter(line)
        self.previous = self.next = self._scan()

    def take(self) -> Token:
        self.previous = self.next
        if self.next.kind == "newline" and not self._enter_next_line():
            self.next = self.next._replace(kind="end")
        elif self.next.kind != "end":
            self.next = self._scan()
        return self.previous

    def take_if(self, *kinds: str) -> bool:
        return self.next.kind in kinds and bool(self.take())

    def skip_newlines(self) -> None:
        while self.take_if("newline"):
            pass

    def continue_line(self) -> None:
        """Pass MATLAB's ``...``. Anywhere but at the end of a filled line, dots mark a cut."""
        is_last = _REST_IS_BLANK.fullmatch(self._line.text, self._position)
        if self.next.text != "..." or not is_last or self.previous.kind == "newline":
            raise cut_short(quoted(self.next.text), self.next.line)
        if not self._enter_next_line():
            raise FileProblem("the file ends after '...'", self.next.line)
        self.next = self._scan()

    def is_ahead(self, pattern: re.Pattern[str]) -> bool:
        """Whether the text from the next token on begins with the pattern."""
        return bool(pattern.match(self._line.text, self.next.start))

    def rest_of_line(self) -> Line:
        return Line(self._line.number, self._line.text[self.next.start :])

    def _enter_next_line(self) -> bool:
        if not self._queue:
            return False
        self._enter(self._queue.popleft())
        return True

    def _enter(self, line: Line) -> None:
        pieces = [line.text]
        while pieces[-1].endswith("\\\n") and self._queue:  # Mathematica breaks inside numbers
            pieces[-1:] = pieces[-1][:-2], self._queue.popleft().text
        self._line, self._position = Line(line.number, "".join(pieces)), 0
        self.texts.append(self._line.text)

    def _scan(self) -> Token:
        match = _TOKEN.match(self._line.text, self._position)
        assert match and match.lastgroup, "the last two alternatives match anything"
        group, start = match.lastgroup, match.end("blank")
        follows_blank = start > self._position or start == 0
        self._position = match.end()
        kind = match[group] if group == "mark" else group
        return Token(kind, match[group], self._line.number, start, follows_blank)
