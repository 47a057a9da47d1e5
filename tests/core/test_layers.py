"""The folders of the C++ core include one way only."""

import re

from pencils import ROOT

# A folder may include itself, those before it, and the public headers.
LAYERS = [
    *("support", "schur", "operator", "rows", "sharp", "sampling"),
    *("resolvent", "bounds", "verify", "batch", "abi"),
]


def included_folders(path):
    return set(re.findall(r'(?m)^#include "([^"/]+)/', path.read_text(encoding="utf-8")))


def test_no_folder_includes_a_later_one():
    core = ROOT / "cpp" / "src"
    sources = [path.relative_to(core) for path in core.rglob("*.?pp")]
    assert sources
    wrong = {
        (source.as_posix(), folder)
        for source in sources
        for folder in included_folders(core / source)
        if folder not in ("gsdpert", *LAYERS[: LAYERS.index(source.parts[0]) + 1])
    }
    assert wrong == set()


def test_the_public_headers_include_nothing_of_the_core():
    headers = (ROOT / "cpp" / "include").rglob("*.hpp")
    assert set().union(*map(included_folders, headers)) == {"gsdpert"}
