"""How the readers say what is wrong with a file."""

from collections.abc import Iterator
from contextlib import contextmanager


class FileProblem(ValueError):
    """A cause and its line. Readers do not know the file's name; `reported_for` adds it."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line


class NoNumbers(FileProblem):
    """The text is not a damaged matrix, but no matrix at all."""


def printable(text: str) -> str:
    """Escape whatever would break the line or drive a terminal."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 3] + "..."


def quoted(text: str) -> str:
    return f"'{shortened(text, 40)}'"


def switch(keyword: str, value: bool | int | str) -> str:
    """Spell a switch both ways: readers serve Python and the command line alike."""
    flag = keyword.replace("_", "-")
    if isinstance(value, bool):
        return f"{keyword}={value} (--{'' if value else 'no-'}{flag})"
    return f"{keyword}={value!r} (--{flag} {value!r})"


@contextmanager
def reported_for(filename: str) -> Iterator[None]:
    """Turn a `FileProblem` into the one-line ValueError that users see."""
    try:
        yield
    except FileProblem as problem:
        place = filename if problem.line is None else f"{filename}, line {problem.line}"
        raise ValueError(printable(f"{place}: {problem}")) from None


@contextmanager
def damage_reported(kind: str) -> Iterator[None]:
    """Blame the file for a library's failure: on bad bytes they raise nearly every type."""
    try:
        yield
    except (FileProblem, MemoryError):
        raise
    except Exception as error:
        detail = shortened(" ".join(str(error).split()), 120) or type(error).__name__
        raise damaged(kind, detail) from error


def cut_short(mark: str, line: int) -> FileProblem:
    return FileProblem(
        f"the output was cut at {mark}, so entries are missing; print the matrix in full, "
        "or save it to a file",
        line,
    )


def not_evaluated(text: str, line: int) -> FileProblem:
    return FileProblem(
        f"{quoted(text.strip())} is not a matrix of numbers, and expressions are never evaluated; "
        "keep only the matrices",
        line,
    )


def damaged(kind: str, detail: str) -> FileProblem:
    return FileProblem(f"the {kind} file is damaged or cut short ({detail})")
