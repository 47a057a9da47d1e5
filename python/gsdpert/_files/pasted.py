"""Text with no format of its own: tables, and what people paste from other programs.

    text      = {title | statement}
    statement = [name ("=" | "<-" | ":=" | ":")] (literal | display)

`literals` and `displays` hold the rest of the grammar. A line that could change a matrix, such as
``A(2,2) = 5``, is refused, since nothing is evaluated.
"""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from .._limits import MAX_ORDER
from . import displays, literals, scales, table
from .constructors import Value, stacked
from .lines import Line
from .numerals import parse_number
from .precision import with_digits_noted
from .problems import FileProblem, not_evaluated, quoted
from .switches import Switches
from .table_cells import without_comment
from .transcripts import is_balanced, without_prompts
from .variables import Variable, holding

_MOST_LINES, _MOST_CHARACTERS = 2_000_000, 55 * MAX_ORDER**2
_MOST_ON_A_LINE = 100
_MOST_ENTRIES = 4 * MAX_ORDER**2
_HAS_CONTENT = re.compile(r'[^\s,;"]')
_ASSIGNMENT = re.compile(r"\s*(?!sep=)([^\W\d][\w.]*(?:\(:,:,\d+\))?)\s*(=(?!=)|<-|:=|:)")
_CODE = re.compile(r"=|<-|\w!?[(\[]|[\[\]{}]|^\s*[*/+'.^-]\s*\w")
_PRINTED_BY_PYTHON = re.compile(r"\s*(?:(?:array|matrix|tensor)\(|\[\[[^,]*$)")
_MODEL_FOOTER = re.compile(
    r"\w+-time state-space model\.|Sample time: |Model Properties$"
)  # MATLAB
# SymPy draws its brackets, its product and its imaginary unit.
_DRAWN = str.maketrans("\u23a1\u23a2\u23a3\u23a4\u23a5\u23a6\u22c5\u2148", "[[[]]]*i")
_DRAWN_ROW = re.compile(r"\s*[\u23a1-\u23a3][^\u2800-\u28ff]*$")


@dataclass
class _Statement:
    """A literal with its `value` and `texts`, or the `lines` of a display or of titles."""

    name: str = ""
    is_assigned: bool = False
    lines: list[Line] = field(default_factory=list)
    value: Value = None
    texts: list[str] = field(default_factory=list)
    has_heading: bool = False
    is_remark: bool = False  # a literal of one line, such as "size: [3 3]"

    def has_rows(self) -> bool:
        return any(table.is_row(line.text) for line in self.lines)


def variables(lines: Iterator[Line], switches: Switches) -> list[Variable]:
    every, characters = [], 0
    for line in lines:
        every.append(line)
        characters += len(line.text)
        if len(every) > _MOST_LINES or characters > _MOST_CHARACTERS:
            raise FileProblem("the text is past the limit of length", line.number)
    skipped, kept = every[: switches.skip_rows], every[switches.skip_rows :]
    reader = _Reader(without_prompts(kept))

    comments = (Line(n, text[len(without_comment(text)) :]) for n, text in kept)
    found = scales.skipped_mentions(skipped) + scales.mentions(comments, binding=False)
    found += scales.mentions((line for line, _ in reader.scalars), binding=True)
    for statement in reader.statements:
        for k, line in enumerate(statement.lines):
            if (own := scales.mentions([line], binding=True)) and not displays.is_factor(line.text):
                found += own
                statement.lines[k] = scales.without(own, line)
        statement.lines = [line for line in statement.lines if _HAS_CONTENT.search(line.text)]
    scales.require_decision(found, switches)
    return scales.settled(_uniquely_named(reader.variables(switches)), found, switches)


class _Reader:
    """Cuts the lines into statements."""

    def __init__(self, lines: Sequence[Line]) -> None:
        self.statements = [_Statement()]
        self.scalars: list[tuple[Line, Variable]] = []
        self._doubt: FileProblem | None = None  # of a line that is a bad literal or a title
        self._entries = 0
        self._queue = deque(lines)
        number = count = 0
        while self._queue:
            line = self._queue.popleft()
            number, count = line.number, count + 1 if line.number == number else 1
            if count > _MOST_ON_A_LINE:
                raise FileProblem(f"more than {_MOST_ON_A_LINE} statements on one line", number)
            self._take(line)

    def _take(self, line: Line) -> None:
        text, current = without_comment(line.text), self.statements[-1]
        if not _HAS_CONTENT.search(text) or _MODEL_FOOTER.match(text):
            return
        if _DRAWN_ROW.match(text):
            text = text.translate(_DRAWN)
            line = Line(line.number, text)
        assignment = _ASSIGNMENT.match(text)
        name, start = (assignment[1], assignment.end()) if assignment else ("", 0)
        rest = text[start:]
        if literals.starts(rest) and self._took_literal(name, Line(line.number, line.text[start:])):
            literal = self.statements[-2]
            if assignment and is_balanced(rest):
                literal.is_remark = assignment[2] == ":" or _is_vector(literal)
            return
        opens_display = displays.is_heading(rest) or displays.is_factor(rest)
        if assignment and (opens_display or not _HAS_CONTENT.search(rest)):
            current = _Statement(name, is_assigned=assignment[2] != ":")
            self.statements.append(current)
            text = rest
        elif (
            assignment
            and assignment[2] != ":"
            and self._took_scalar(name, line.number, text, start)
        ):
            return
        if displays.is_heading(text):
            if current.has_heading:
                current = _Statement()
                self.statements.append(current)
            current.has_heading = True
        if _HAS_CONTENT.search(text):
            current.lines.append(Line(line.number, text))

    def _took_scalar(self, name: str, number: int, text: str, start: int) -> bool:
        numeral, _, rest = text[start:].partition(";")
        value = parse_number(numeral.strip())
        if value is None or (rest.strip() and not _ASSIGNMENT.match(rest)):
            return False
        self.scalars.append((Line(number, text[:start] + numeral), holding(np.array(value), name)))
        self._queue.appendleft(Line(number, rest))
        return True

    def _took_literal(self, name: str, line: Line) -> bool:
        is_one_line = is_balanced(without_comment(line.text))
        try:
            value, texts = literals.parse(line, self._queue)
        except FileProblem as problem:
            if not is_one_line:
                raise
            self._doubt = self._doubt or problem
            return False
        self._entries += value.size if isinstance(value, np.ndarray) else 0
        if self._entries > _MOST_ENTRIES:
            raise FileProblem("the matrices are past the limit of size in all", line.number)
        if not name and not self.statements[-1].has_rows():
            name, self.statements[-1].name = self.statements[-1].name, ""
        self.statements += [_Statement(name, value=value, texts=texts), _Statement()]
        return True

    def variables(self, switches: Switches) -> list[Variable]:
        statements = _with_rows_joined([it for it in self.statements if it.lines or it.texts])
        if not statements:
            return [table.read([], switches)]
        filled = [it for it in statements if it.texts or it.has_rows()] or statements[-1:]
        matrices = [it for it in filled if not _is_vector(it)]
        if self._doubt and (len(matrices) != 1 or matrices[0].texts or matrices[0].is_assigned):
            raise self._doubt
        found: list[Variable] = []
        for statement in statements:
            if statement.texts:
                found += _literal_variables(statement)
            elif statement.has_rows() or statement is filled[0]:
                found.append(self._display(statement, switches))
            elif found or any(matrix.texts for matrix in matrices):
                _refuse_code(statement)
        *above, last = filled
        if above and not last.name and not last.texts and all(it.is_remark for it in above):
            found = [it for it in found[:-1] if _may_pair(it, found[-1])] + found[-1:]
        elif any(statement.texts for statement in filled):
            names = {variable.name for variable in found}
            for line, scalar in self.scalars:
                if scalar.name in names:
                    raise FileProblem(f"{quoted(scalar.name)} is given twice", line.number)
                found.append(scalar)
        return found

    def _display(self, statement: _Statement, switches: Switches) -> Variable:
        try:
            return displays.read(
                statement.name, statement.lines, switches, is_assigned=statement.is_assigned
            )
        except FileProblem:
            if self._doubt:
                raise self._doubt from None
            raise


def _may_pair(remark: Variable, bare_table: Variable) -> bool:
    """Whether what stands above a table may be B or its diagonal. If not, it is a title."""
    order = bare_table.shape[0] if bare_table.is_square else 0
    return order > 1 and remark.shape in ((order,), bare_table.shape)


def _refuse_code(statement: _Statement) -> None:
    for line in statement.lines:
        if statement.is_assigned or _CODE.search(line.text):
            raise not_evaluated(line.text, line.number)


def _with_rows_joined(statements: list[_Statement]) -> list[_Statement]:
    """Vectors that follow one another, each in its own brackets, are the rows of one matrix."""
    groups: list[list[_Statement]] = []
    for statement in statements:
        is_next = groups and not statement.name and _is_vector(groups[-1][-1])
        if is_next and _is_vector(statement):
            groups[-1].append(statement)
        else:
            groups.append([statement])
    for first, *rest in groups:
        if rest:
            rows = [it.value for it in (first, *rest)]
            first.value = stacked([row for row in rows if isinstance(row, np.ndarray) and row.size])
            first.texts += [text for statement in rest for text in statement.texts]
    return [group[0] for group in groups]


def _is_vector(statement: _Statement) -> bool:
    return isinstance(statement.value, np.ndarray) and statement.value.ndim == 1


def _literal_variables(statement: _Statement) -> list[Variable]:
    found = list(_members(statement.name, statement.value))
    if isinstance(statement.value, dict):
        return found
    is_display = bool(_PRINTED_BY_PYTHON.match(statement.texts[0]))
    return [with_digits_noted(found[0], statement.texts, is_display=is_display)]


def _members(name: str, value: Value) -> Iterator[Variable]:
    if isinstance(value, dict):
        for key, member in value.items():
            yield from _members(f"{name}.{key}" if name else key, member)
    elif isinstance(value, float | complex | np.ndarray):
        yield holding(np.asarray(value), name)
    else:
        yield Variable(name, kind="text")


def _uniquely_named(found: list[Variable]) -> list[Variable]:
    """The last assignment to a name holds. Several matrices without names are 1, 2, ..."""
    nameless = [k for k, variable in enumerate(found) if variable.name in ("", "ans")]
    has_other_matrix = any(it.name not in ("", "ans") and len(it.shape) > 1 for it in found)
    if len(nameless) + has_other_matrix > 1:
        for number, k in enumerate(nameless, start=1):
            found[k] = replace(found[k], name=str(number))
    last: dict[str, Variable] = {}
    for variable in found:
        if variable.name in last:
            variable = variable.noted(f"{variable.name} is given twice; took the last", warns=True)
        last[variable.name] = variable
    return list(last.values())
