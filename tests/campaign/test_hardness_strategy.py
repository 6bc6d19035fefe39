"""The search's choices, against solvers whose times are a formula."""

import math
import random
from collections import Counter
from types import SimpleNamespace

import pytest

from jsppr_compile import HardnessSearch, TimeRange
from jsppr_compile.campaign.folder import instance_digest
from jsppr_compile.campaign.hardness.options import Aim
from jsppr_compile.campaign.hardness.shops import Generated
from jsppr_compile.campaign.hardness.strategy import next_step
from jsppr_compile.campaign.hardness.trials import Trial, judged

AIM, OPTIMUM = Aim.inside(TimeRange(least=5, most=30, solver="any"), None), 1000


def simulated(seconds_at, **options):
    """Gives the last step, and each trial's seconds. Shops of one size differ by a factor of 2 or so."""
    search, known, trials = HardnessSearch(folder="unused", files=6, **options), {}, {}
    supply, kinds = Generated(search), ["unsatisfiable", "satisfiable"]
    while True:
        step = next_step(supply, known, list(trials), kinds=kinds, files=search.files, budget=search.budget)
        if not (step.shops or step.files):
            return step, trials
        for shop in step.shops:
            known[instance_digest(shop)] = SimpleNamespace(
                instance=shop, makespan=OPTIMUM, lower_bound=OPTIMUM
            )
        for shop, horizon in step.files:
            size, luck = known[shop].instance.operation_count, random.Random(shop).lognormvariate(0, 0.7)
            seconds = seconds_at(size) * luck * math.exp(-abs(horizon - OPTIMUM) / 40)
            verdict, excess = judged(AIM, min(seconds, 30), seconds < 30, None)
            kind = kinds[horizon >= OPTIMUM]
            trial = Trial(shop=shop, size=size, kind=kind, horizon=horizon, verdict=verdict, excess=excess)
            assert trial not in trials
            trials[trial] = seconds


@pytest.mark.parametrize(("right_size", "growth"), [(12, 6), (50, 3), (50, 10), (120, 5)])
def test_it_finds_the_size_and_keeps_inside_the_range(right_size, growth):
    step, trials = simulated(lambda size: 12 * (size / right_size) ** growth)
    assert Counter(trial.kind for trial in step.chosen) == {"satisfiable": 3, "unsatisfiable": 3}
    assert all(7.5 <= trials[trial] <= 20 for trial in step.chosen)
    assert len({(trial.shop, trial.kind) for trial in step.chosen}) == 6
    assert len(trials) < 50


def test_the_horizon_eases_shops_that_are_too_hard():
    step, _ = simulated(lambda _: 300, jobs=(4, 4), machines=(2, 2))
    assert len(step.chosen) == 6 and all(abs(trial.horizon - OPTIMUM) > 20 for trial in step.chosen)


@pytest.mark.parametrize(
    ("seconds", "options", "cause"),
    [
        (0.01, {}, "far too easy"),
        (1e12, {}, "too hard at every horizon"),
        (0.01, {"max_trials": 3}, "trials"),
    ],
)
def test_it_gives_up_and_says_why(seconds, options, cause):
    step, trials = simulated(lambda _: seconds, jobs=(3, 5), machines=(2, 3), **options)
    assert not step.chosen and len(trials) <= options.get("max_trials", 70)
    assert [cause in each for each in step.obstacles.values()] == [True, True]
