"""Relative links lead somewhere, and the README leads to every page."""

import re

import pytest
from manual_pages import PAGES, ROOT, prose

import gsdpert as gp


def relative_links(text):
    targets = re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", text))
    return [target for target in targets if not re.match(r"\w+:", target)]


def anchors(path):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"(?m)^#+ (.+)$", prose(path))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def target(page, link):
    name = link.partition("#")[0]
    return ((ROOT / page).parent / name).resolve() if name else ROOT / page


def leads_somewhere(page, link):
    path, anchor = target(page, link), link.partition("#")[2]
    generated = {name.lower() for name in gp.__all__} if path == ROOT / "docs/python.md" else set()
    return path.exists() and (not anchor or anchor in anchors(path) | generated)


@pytest.mark.parametrize("page", PAGES)
def test_relative_links(page):
    assert [link for link in relative_links(prose(page)) if not leads_somewhere(page, link)] == []


def test_every_page_can_be_reached_from_the_readme():
    reached, waiting = set(), {"README.md"}
    while waiting:
        page = waiting.pop()
        reached.add(page)
        linked = {target(page, link) for link in relative_links(prose(page))}
        waiting |= {other for other in PAGES if ROOT / other in linked} - reached
    assert set(PAGES) - reached == set()
