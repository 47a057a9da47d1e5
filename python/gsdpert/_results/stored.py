"""The format version of pickled results."""

from typing import Any

import numpy as np

FORMAT_VERSION = 1


class Stored:
    """Pickles its attributes with the format version, and restores its arrays as read-only."""

    def __getstate__(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION, **self.__dict__}

    def __setstate__(self, state: dict[str, Any]) -> None:
        values = dict(state)
        version = values.pop("format_version")
        if version > FORMAT_VERSION:
            raise ValueError(
                f"this {type(self).__name__} was stored in format {version} by a newer gsdpert; "
                f"this one reads up to format {FORMAT_VERSION}"
            )
        for value in values.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self.__dict__.update(values)
