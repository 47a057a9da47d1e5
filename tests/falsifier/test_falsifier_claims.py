"""A short seeded search against every claim."""

import pytest

from .search import discover, search

CLAIMS = discover()


@pytest.mark.parametrize("name", CLAIMS)
def test_the_claim_is_made_and_holds(name):
    tally = search({name: CLAIMS[name]}, trials=20, cases=12, climb=6)[name]
    assert tally.trials > 0
    assert not tally.violations, "\n".join(f"# {v}\n{v.script}" for v in tally.violations)
