"""The search: draw a case, push its size to where the claim ends, and climb."""

import importlib
import pkgutil
import time
import traceback
import zlib
from dataclasses import dataclass, field

import numpy as np

import gsdpert as gp

from . import claims, judge
from .cases import Case
from .climbing import Climber
from .families import FAMILIES
from .uncertainty import KINDS

_KIND_SHARES = {"normwise": 3, "entrywise": 3, "known": 1, "rounding": 2}
_BISECTIONS = 8
# CPU seconds; at these orders an answer takes milliseconds.
_STALLED = 5
# The share of the trials passed by the screen that are judged in high precision all the same.
_AUDITED = 0.02


def _ending(promises, later):
    """Those that promise more entries than their namesakes in `later`."""
    left = {promise.name: promise.made.sum() for promise in later}
    return [promise for promise in promises if promise.made.sum() > left.get(promise.name, 0)]


def _height(item):
    return item[1].max()


def discover():
    """The modules of claims/, but for those that need what this gsdpert lacks."""
    names = sorted(module.name for module in pkgutil.iter_modules(claims.__path__))
    modules = {name: importlib.import_module(f"{claims.__name__}.{name}") for name in names}
    return {name: module for name, module in modules.items() if getattr(module, "AVAILABLE", True)}


@dataclass
class Violation:
    label: str
    family: str
    promise: str
    ratio: float
    script: str

    def __str__(self):
        return f"{self.label} ({self.family}): {self.promise}, truth / bound = {self.ratio:.13g}"


@dataclass
class Tally:
    """A trial is one perturbed pencil judged against a claim that promised something.

    Of the `cases`, `claimed` made such a claim. Of the trials, `precise` went to high precision.
    `unsettled` pencils had no truth and are no trials. `hidden` violations had passed the screen.
    """

    cases: int = 0
    claimed: int = 0
    trials: int = 0
    precise: int = 0
    unsettled: int = 0
    hidden: int = 0
    seconds: float = 0.0
    tightest: dict = field(default_factory=dict)
    violations: list = field(default_factory=list)


class Attack:
    """All the trials on one case, which its label fixes: claim, seed and index.

    With `shrink` below 1 every bound is taken to be that much smaller, to test the search itself.
    """

    def __init__(self, name, claim, seed, index, tally, *, climb=48, shrink=1.0, families=None):
        self.claim, self.tally, self.label = claim, tally, f"{name}:{seed}:{index}"
        self.climb, self.limit = climb, judge.LIMIT * shrink
        self.rng = rng = np.random.default_rng([zlib.crc32(name.encode()), seed, index])
        kinds = getattr(claim, "KINDS", KINDS)
        shares = np.array([_KIND_SHARES[kind] for kind in kinds])
        self.kind = str(rng.choice(kinds, p=shares / shares.sum()))
        allowed = getattr(claim, "FAMILIES", list(FAMILIES))
        self.family = allowed[rng.integers(len(allowed))]
        self.wanted = not families or self.family in families
        self.case, self.escalated = None, 0

    def run(self):
        if not self.wanted:
            return
        self.tally.cases += 1
        start = time.process_time()
        with np.errstate(all="ignore"):
            self.case = Case(self.rng, self.family, self.kind)
            try:
                self._attack()
            except Exception as error:
                self._record(f"raised {error!r}", np.inf, None, traceback.format_exc())
        self.tally.seconds += time.process_time() - start

    def _attack(self):
        case, rng = self.case, self.rng
        try:
            getattr(self.claim, "prepare", lambda case: None)(case)
            promises, target = self._sized()
        except (gp.SingularPencilError, gp.DecompositionError):
            return
        except ValueError:
            # Numbers out of range may be refused, and so may factors that are too rough.
            if case.factors is None and case.family != "extreme":
                raise
            return
        if not promises:
            return
        self.tally.claimed += 1
        if self.kind in ("known", "rounding"):
            self._trial(promises, case.uncertainty.member(case.perturbation, None), screen=False)
            return
        climber = Climber(case, target, rng)
        # High precision is slow at a large order, and a climb that still gains may go on.
        effort, allowed = 0, self.climb
        while effort < allowed:
            delta = case.uncertainty.member(case.perturbation, np.array(climber.propose()))
            if not np.isfinite(delta).all():
                return
            screen = self.escalated < 2 or climber.tried % 8 == 0
            ratios, before = self._trial(promises, delta, screen), climber.height
            if ratios is None or ratios[target].max() > self.limit:
                return
            climber.learn(ratios[target])
            promises = [p for p in promises if not ratios[p].max() > self.limit]
            effort += max(3, case.n**2 / 5) if self.escalated else 1
            if climber.height > max(1.05 * before, 0.1 * self.limit):
                allowed = min(max(allowed, effort + self.climb / 2), 4 * self.climb)

    def _ask(self, size):
        self.case.resize(size)
        start = time.process_time()
        promises = [promise for promise in self.claim.promises(self.case) if promise.made.any()]
        if (spent := time.process_time() - start) > _STALLED:
            raise TimeoutError(f"one answer took {spent:.0f} CPU seconds")
        return promises

    def _sized(self):
        """The promises at a random size or at an edge, and one of them to climb.

        An edge is the largest size at which some entry is still promised. Each method behind a
        claim has its own, so the bisection takes either half if both hold one.
        """
        rng = self.rng
        if self.kind == "rounding":
            return self._ask(0), None
        pushed = rng.random() < (0.2 if self.kind == "known" else 0.7)
        low, high = rng.uniform(-15, -10) if pushed else rng.uniform(-17, -1), 0.5
        promises, beyond = self._ask(10**low), []
        if not promises:
            low, high = low - 6, low
            promises = self._ask(10**low)
        if not promises:
            return [], None
        for _ in range(_BISECTIONS if pushed else 0):
            middle = (low + high) / 2
            found = self._ask(10**middle)
            if _ending(found, beyond) and not (_ending(promises, found) and rng.random() < 0.5):
                low, promises = middle, found
            else:
                high, beyond = middle, found
        self.case.resize(10**low)
        ending = _ending(promises, beyond) or promises
        return promises, ending[rng.integers(len(ending))]

    def _trial(self, promises, delta, screen):
        case, tally = self.case, self.tally
        passed = judge.screened(case, promises, delta, self.rng, self.limit) if screen else None
        ratios, self.escalated = passed, self.escalated + 1 if passed is None else 0
        if passed is None or self.rng.random() < _AUDITED:
            ratios = judge.settled(case, promises, delta, self.limit)
            if ratios is None:
                tally.unsettled += 1
                return None
            tally.precise += 1
        tally.trials += 1
        ratios = dict(zip(promises, ratios, strict=True))
        heights = {p.name: values.max() for p, values in sorted(ratios.items(), key=_height)}
        for name, height in heights.items():
            tally.tightest[name] = max(tally.tightest.get(name, 0), height)
        if broken := {name: height for name, height in heights.items() if height > self.limit}:
            tally.hidden += passed is not None
            self._record(", ".join(broken), max(broken.values()), delta)
        return ratios

    def _record(self, promise, ratio, delta, remark=""):
        script = self.case.script(delta) + "".join(f"\n# {line}" for line in remark.splitlines())
        self.tally.violations.append(Violation(self.label, self.family, promise, ratio, script))


def search(chosen, *, seed=0, trials=np.inf, seconds=np.inf, cases=np.inf, found=None, **options):
    """Tallies by claim, after so many trials or CPU seconds in all, or so many cases of each.

    The claims take turns so that each gets its `SHARE` of the trials. `found` hears of violations.
    """
    tallies, drawn = {name: Tally() for name in chosen}, dict.fromkeys(chosen, 0)

    def progress(name):
        return (tallies[name].trials + tallies[name].cases) / getattr(chosen[name], "SHARE", 1)

    while (
        (waiting := [name for name in chosen if drawn[name] < cases])
        and sum(tally.trials for tally in tallies.values()) < trials
        and sum(tally.seconds for tally in tallies.values()) < seconds
    ):
        name = min(waiting, key=progress)
        tally, known = tallies[name], len(tallies[name].violations)
        Attack(name, chosen[name], seed, drawn[name], tally, **options).run()
        drawn[name] += 1
        for violation in tally.violations[known:] if found else ():
            found(violation)
    return tallies
