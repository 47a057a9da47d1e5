"""What the site needs beyond the pages, which are written to be read in the repository too."""

import importlib.resources
import os
import re
from pathlib import Path

import griffe
from mkdocs.structure.files import File, InclusionLevel

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
REFERENCE = "python.md"

_LINK = re.compile(r"(?<=\]\()(?![a-z]+:|#)([^)\s#]+)(#[^)\s]*)?(?=\))")
_LANGUAGES = {".cff": "yaml", ".hpp": "cpp", ".txt": "text", ".mtx": "text", "": "text"}


def on_config(config):
    """Expand the patterns in the navigation."""
    sections = [pages for entry in config.nav for pages in entry.values() if type(pages) is list]
    patterns = [name for pages in sections for name in pages if "*" in name]
    taken = {"index.md", *(name for pages in sections for name in pages)}
    found = {}
    for pattern in sorted(patterns, key=len, reverse=True):  # the narrower pattern chooses first
        matches = {path.relative_to(DOCS).as_posix() for path in DOCS.glob(pattern)}
        found[pattern] = sorted(matches - taken)
        taken |= matches
    for pages in sections:
        pages[:] = [page for name in pages for page in found.get(name, [name])]


def on_files(files, config):
    """Add MathJax, and a page for each file outside docs/ that the manual links to."""
    script = importlib.resources.files("mathjax") / "static/mathjax/es5/tex-svg-full.js"
    files.append(File.generated(config, "_site/tex-svg-full.js", abs_src_path=str(script)))
    targets = {
        _outside(page, link[1])
        for page in files.documentation_pages()
        for link in _LINK.finditer(page.content_string)
    }
    for path in sorted(targets - {None}):
        listing = File.generated(
            config, _listing_name(path), content=_listing(path), inclusion=InclusionLevel.NOT_IN_NAV
        )
        files.append(listing)


def on_page_markdown(markdown, page, **_):
    def redirected(link):
        path = _outside(page.file, link[1])
        if path is None:
            return link[0]
        return Path(os.path.relpath(_listing_name(path), Path(page.file.src_uri).parent)).as_posix()

    if page.file.generated_by:
        return markdown
    markdown = _LINK.sub(redirected, markdown)
    return markdown + _reference() if page.file.src_uri == REFERENCE else markdown


def _outside(page, link):
    """The file or folder that a link names, if it exists and is not part of the site."""
    path = (DOCS / page.src_uri).parent.joinpath(link).resolve()
    return path if path.exists() and not path.is_relative_to(DOCS) else None


def _listing_name(path):
    # MkDocs would take a README for the index of its folder, and hide a name with a leading dot.
    return "source/" + re.sub(r"\W", "-", path.relative_to(ROOT).as_posix()) + ".md"


def _listing(path):
    lines = ["---", "search: {exclude: true}", "---", f"# `{path.relative_to(ROOT).as_posix()}`"]
    for file in sorted(path.iterdir()) if path.is_dir() else [path]:
        if file.is_file():
            language = _LANGUAGES.get(file.suffix, file.suffix[1:])
            text = file.read_text(encoding="utf-8", errors="replace")
            lines += ["", f'`````{language} title="{file.name}"', text.rstrip(), "`````"]
    return "\n".join(lines) + "\n"


def _reference():
    """Every export, by kind. The short anchor is what the other pages link to."""
    package = griffe.load("gsdpert", search_paths=[ROOT / "python"], allow_inspection=False)
    groups = {"Functions": [], "Classes": [], "Errors": [], "Constants": []}
    for name in map(str, package.exports):
        member = package[name]
        group = "Functions" if member.is_function else "Classes" if member.is_class else "Constants"
        entry = f'<span id="{name.lower()}"></span>\n\n::: gsdpert.{name}\n'
        if member.is_class and re.search(r"(?m)^Parameters$", member.docstring.value):
            entry += "    options: {merge_init_into_class: true}\n"  # users construct this class
        groups["Errors" if name.endswith("Error") else group].append(entry)
    return "".join(f"\n## {title}\n\n" + "\n".join(entries) for title, entries in groups.items())
