"""Which files to time next. It depends on the trials so far and on nothing else, so a search can resume.

The size of a shop is the coarse control of a file's hardness, and the horizon the fine one. A shop is first
tried at its hardest horizon. If that is too easy it is dropped, and if that is too hard the horizon moves.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from statistics import fmean

from jsppr_compile.campaign.folder import instance_digest
from jsppr_compile.campaign.hardness.shops import Given, Supply
from jsppr_compile.campaign.hardness.trials import Kind, Trial, horizons
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.result import Result

FIRST_SIZE = 24
# Time grows about as this power of the size. A wrong guess only makes the search settle more slowly.
GROWTH = 6
LARGEST_STEP = 1.5
# Moving the horizon by this share of itself makes a file about e times easier.
EASING = 0.025
TRIALS_A_SHOP = 4
# So many of the latest shops decide the next size.
MEMORY = 8
# A file with less excess than this tells the right size well.
NEAR = 2.0
# So many misses in a row are no accident.
PATIENCE = 4


@dataclass(frozen=True, kw_only=True)
class Step:
    """Solve `shops`, or else time `files`, given by digest and horizon. With neither, the search is over.

    `chosen` are the files to pack so far. `obstacles` says of a kind of file why no more are looked for.
    """

    chosen: list[Trial]
    obstacles: dict[Kind, str]
    shops: list[Instance] = field(default_factory=list)
    files: list[tuple[str, int]] = field(default_factory=list)


def next_step(
    supply: Supply,
    known: Mapping[str, Result],
    trials: Sequence[Trial],
    *,
    kinds: Sequence[Kind],
    files: int,
    budget: int,
) -> Step:
    """`known` has what is known of each solved shop, by digest. `trials` are in the order of planning."""
    tracks = [_Track(kind, supply, known, [each for each in trials if each.kind == kind]) for kind in kinds]
    obstacles = {track.kind: cause for track in tracks if (cause := track.obstacle())}
    spent = f"all {budget} trials are spent (--max-trials)"
    if len(tracks) > 1 and not obstacles:
        # A kind that has had half of the trials leaves the rest to the other.
        first = max(tracks, key=lambda track: (len(track.trials) >= budget / 2, -len(track.found)))
        if len(first.trials) >= budget / 2 and len(first.found) < _shares(tracks, files, {})[first.kind]:
            obstacles[first.kind] = f"they took {len(first.trials)} of the {budget} trials (--max-trials)"
    if len(trials) >= budget:
        obstacles = dict.fromkeys(kinds, spent) | obstacles
    shares = _shares(tracks, files, obstacles)
    chosen = [each for track in tracks for each in track.found[: shares[track.kind]]]
    lacking = [
        track for track in tracks if len(track.found) < shares[track.kind] and track.kind not in obstacles
    ]

    wanted: list[tuple[str, int] | Instance] = []
    for track in lacking:
        count = max(math.ceil(2 / len(lacking)), min(shares[track.kind] - len(track.found), track.confidence))
        wanted += islice(track.proposals(), count)
    wanted = wanted[: max(0, budget - len(trials))]
    shops = list({instance_digest(each): each for each in wanted if isinstance(each, Instance)}.values())
    timed = [] if shops else [each for each in wanted if isinstance(each, tuple)]
    return Step(chosen=chosen, obstacles=obstacles, shops=shops, files=timed)


def _shares(tracks: Sequence["_Track"], files: int, obstacles: Mapping[Kind, str]) -> dict[Kind, int]:
    """Equal, but that one kind makes up for what the other cannot give."""
    if len(tracks) == 1:
        return {tracks[0].kind: files}
    shares = {tracks[0].kind: files - files // 2, tracks[1].kind: files // 2}
    for track, other in (tracks, tracks[::-1]):
        if track.kind in obstacles and len(track.found) < shares[track.kind]:
            shares |= {track.kind: len(track.found), other.kind: files - len(track.found)}
    return shares


class _Track:
    """The search for one kind of file. A shop gives at most one, so that the pack is varied."""

    def __init__(self, kind: Kind, supply: Supply, known: Mapping[str, Result], trials: list[Trial]) -> None:
        self.kind, self.trials, self._supply, self._known = kind, trials, supply, known
        self._by_shop: dict[str, list[Trial]] = {}
        for trial in trials:
            self._by_shop.setdefault(trial.shop, []).append(trial)
        self.found = list({each.shop: each for each in trials if each.verdict == "in range"}.values())
        firsts = (each[0] for each in self._by_shop.values())
        self._firsts = [each for each in firsts if each.verdict not in ("failed", "too large")]
        self._ceiling = min((each.size for each in trials if each.verdict == "too large"), default=math.inf)
        self._sizes = [size for size in supply.sizes if size < self._ceiling]

    @property
    def confidence(self) -> int:
        """How many files to time at once: few, until the size is about right, which no stopped run shows."""
        return sum(each.excess > -NEAR and each.verdict != "too hard" for each in self._firsts)

    def obstacle(self) -> str | None:
        if not self._sizes:
            return "even the smallest shop gives too large a file (--max-size)"
        if next(self.proposals(), None) is None:
            return "every shop was tried, and each gives at most one"
        latest = self._firsts[-PATIENCE:]
        if isinstance(self._supply, Given) or len(latest) < PATIENCE:
            return None
        if all(each.size >= self._sizes[-1] and each.excess < -NEAR for each in latest):
            option = "--jobs, --machines" if self._ceiling == math.inf else "--max-size"
            return f"the largest shops allowed are far too easy ({option})"
        tried = (trial for each in latest for trial in self._by_shop[each.shop])
        if all(each.size <= self._sizes[0] and each.verdict == "too hard" for each in tried) and not any(
            self._next_horizon(each.shop) for each in latest
        ):
            return "the smallest shops allowed are too hard at every horizon (--jobs, --machines)"
        return None

    def proposals(self) -> Iterator[tuple[str, int] | Instance]:
        """The most promising first. An instance stands for a file of a shop that is yet to be solved."""
        yield from ((shop, horizon) for shop in self._by_shop if (horizon := self._next_horizon(shop)))
        for instance in self._supply.near(self._next_size()):
            if (
                shop := instance_digest(instance)
            ) in self._by_shop or instance.operation_count >= self._ceiling:
                continue
            if shop not in self._known:
                yield instance
            elif possible := horizons(self._known[shop], self.kind):
                yield shop, possible[0]

    def _next_size(self) -> int:
        wanted = math.log(FIRST_SIZE)
        if latest := self._firsts[-MEMORY:]:
            # Each shop points to a size. One that was far off counts for less, and an older one too.
            guesses = [math.log(each.size) - each.excess / GROWTH for each in latest]
            weights = [place / (1 + (each.excess / NEAR) ** 4) for place, each in enumerate(latest, 1)]
            largest = max(each.size for each in self._firsts)
            wanted = min(fmean(guesses, weights), math.log(LARGEST_STEP * largest))
        place = min(range(len(self._sizes)), key=lambda at: abs(math.log(self._sizes[at]) - wanted))
        # Where time grows more slowly than guessed, the mean would creep. A run of misses moves it on.
        if len(misses := latest[-PATIENCE:]) == PATIENCE:
            if all(each.verdict == "too easy" for each in misses):
                place = max(place, bisect_right(self._sizes, misses[-1].size))
            elif all(each.verdict == "too hard" for each in misses):
                place = min(place, bisect_left(self._sizes, misses[-1].size) - 1)
        return self._sizes[max(0, min(place, len(self._sizes) - 1))]

    def _next_horizon(self, shop: str) -> int | None:
        """Between the easiest that was too hard and the next that was too easy."""
        trials, possible = self._by_shop[shop], horizons(self._known[shop], self.kind)
        if len(trials) >= TRIALS_A_SHOP or any(
            each.verdict not in ("too hard", "too easy") for each in trials
        ):
            return None
        excess = {possible.index(each.horizon): each.excess for each in trials if each.horizon in possible}
        if not (too_hard := [place for place in excess if excess[place] > 0]):
            return None
        hard = max(too_hard)
        if easy := min((place for place in excess if place > hard), default=None):
            step = (easy - hard) * excess[hard] / (excess[hard] - excess[easy])
        else:
            step = EASING * possible[0] * excess[hard] * 2 ** (len(too_hard) - 1)
        place = min(hard + max(1, round(step)), (easy or len(possible)) - 1)
        return possible[place] if place > hard else None
