"""The caller's answers to what a file leaves open."""

from dataclasses import dataclass
from numbers import Integral

TITLE_SCALES = ("multiply", "divide", "ignore")


@dataclass(frozen=True)
class Switches:
    """The keyword arguments of `load`, checked."""

    column_major: bool = False
    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None
    index_column: bool | None = None
    skip_rows: int = 0
    triplets: bool | None = None
    mirror: bool | None = None
    title_scale: str | None = None

    def __post_init__(self) -> None:
        flag = "True or False"
        self._demand("column_major", self.column_major in (True, False), flag)
        for keyword in ("header", "index_column", "triplets", "mirror"):
            self._demand(keyword, getattr(self, keyword) in (True, False, None), flag)
        self._demand(
            "title_scale", self.title_scale in (*TITLE_SCALES, None), " or ".join(TITLE_SCALES)
        )
        self._demand("decimal", self.decimal in (".", ",", None), "'.' or ','")
        self._demand(
            "delimiter",
            self.delimiter is None or _can_delimit(self.delimiter),
            "one character that is no part of a number",
        )
        self._demand(
            "skip_rows",
            isinstance(self.skip_rows, Integral) and self.skip_rows >= 0,
            "a whole number, 0 or more",
        )

    def _demand(self, keyword: str, holds: bool, expected: str) -> None:
        if not holds:
            flag = keyword.replace("_", "-")
            value = getattr(self, keyword)
            raise ValueError(f"{keyword} (--{flag}) must be {expected}, not {value!r}")


def _can_delimit(delimiter: object) -> bool:
    return (
        isinstance(delimiter, str)
        and len(delimiter) == 1
        and not delimiter.isalnum()
        and delimiter not in '.+-()"\r\n\0'
    )
