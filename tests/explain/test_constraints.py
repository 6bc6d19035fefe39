import json
import time
from dataclasses import replace

import pytest

from jsppr_compile import (
    Downtime,
    Instance,
    LimitStep,
    Operation,
    Setup,
    WrongAnswerError,
    explain,
    instance_text,
)
from tests.brute_force import optimum
from tests.explain.results import infeasible
from tests.report.shops import PLANT, large_shop
from tests.support import make_instance, run_cli
from tests.tiny_shops import EACH_AND_ALL, has_shortcut, stretched, tiny_shop

AMPLE = 999


def only(instance, jobs, constraints):
    """What an explanation's JSON describes, rebuilt from that alone."""

    def of(kind):
        return [each for each in constraints if each["kind"] == kind]

    def steps(named):
        limits = {0: AMPLE}
        for each in named:
            limits |= {step["start"]: step["limit"] for step in each["limits"]}
            limits |= {each["end"]: AMPLE} if each["end"] else {}
        return [LimitStep(start=start, limit=limit) for start, limit in limits.items()]

    releases, deadlines = (
        {each["job"]: each["time"] for each in of(kind)} for kind in ("release", "deadline")
    )
    return replace(
        instance,
        jobs=[instance.jobs[job] for job in jobs],
        limits=steps(of("power")),
        resources=[
            replace(
                resource, limits=steps(each for each in of("resource") if each["resource"] == resource.name)
            )
            for resource in instance.resources
        ],
        setups=[
            Setup(
                machine=each["machine"],
                from_family=gap["from"],
                to_family=gap["to"],
                duration=gap["duration"],
            )
            for each in of("setups")
            for gap in each["setups"]
        ],
        releases=[releases.get(job, 0) for job in jobs],
        deadlines=[deadlines.get(job) for job in jobs],
        downtime=[
            Downtime(machine=each["machine"], start=each["start"], end=each["end"]) for each in of("downtime")
        ],
    )


def check(instance, found):
    jobs, constraints = found["jobs"], found["constraints"]
    assert optimum(only(instance, jobs, constraints)) is None
    for job in set(jobs) - set(found["undecided"]):
        rest = [each for each in jobs if each != job]
        assert not rest or optimum(only(instance, rest, constraints)) is not None
    for constraint in constraints:
        rest = [each for each in constraints if each is not constraint]
        assert constraint["undecided"] or optimum(only(instance, jobs, rest)) is not None
    for demand in found["demands"]:
        alone = optimum(only(instance, [demand["job"]], constraints))
        assert alone is None or demand["work"] <= demand["earliest_end"] <= alone


def hurried(seed, rules):
    """Every job is due soon after it could end, so that many of these have no schedule."""
    instance = tiny_shop(seed, rules, longest=3, shortcuts=seed % 2 == 1)
    alone = [
        optimum(replace(instance, jobs=[job], releases=[instance.release(n)], deadlines=None))
        for n, job in enumerate(instance.jobs)
    ]
    deadlines = [end and end + (seed + job) % 4 - (seed % 7 == job) for job, end in enumerate(alone)]
    return stretched(replace(instance, deadlines=deadlines), 2 if seed % 10 == 0 else 1)


@pytest.mark.parametrize("name", EACH_AND_ALL)
def test_conflicts_agree_with_brute_force(name):
    kinds, sizes = set(), set()
    for seed in range(15):
        instance = hurried(seed, EACH_AND_ALL[name])
        if instance.rules and optimum(instance) is None:
            explanation = explain(infeasible(instance), time_limit=120, threads=1)
            found = explanation.to_json()
            check(instance, found)
            assert found["minimal"] or has_shortcut(instance)
            assert explanation.describe().startswith("No schedule exists: job")
            kinds |= {each["kind"] for each in found["constraints"]}
            sizes.add(len(found["jobs"]))
            if seed < 10:
                check(instance, explain(infeasible(instance), time_limit=0).to_json())
    named = {"resources": "resource", "releases": "release", "setups": "setups", "downtime": "downtime"}
    assert kinds == {"deadline", "power", *(named[rule] for rule in EACH_AND_ALL[name] if rule in named)}
    assert {1, 2} <= sizes


def test_jobs_that_fit_under_the_last_limit_cannot_wait_past_a_deadline():
    jobs = [[(0, 9, 1)], [(1, 2, 3)], [(2, 2, 3)]]
    instance = make_instance(jobs, [(0, 9), (1, 4), (5, 6)], releases=[0, 1, 0], deadlines=[50, 3, 3])
    assert explain(infeasible(instance), time_limit=120).describe() == (
        "No schedule exists: jobs 1 and 2 cannot both meet these constraints:\n"
        "  the deadline of job 1 at 3\n"
        "  the deadline of job 2 at 3\n"
        "  the limit on power: 4 from 1 until 5\n"
        "The set is minimal: without any one job or constraint, the rest fit.\n"
        "With the shop to itself:\n"
        "  job 1 takes at least 2; operation 0 needs at least 3 of power\n"
        "  job 2 takes at least 2; operation 0 needs at least 3 of power"
    )


def test_conflicts_use_the_users_names_and_units():
    instance = replace(PLANT, releases=[0, 30, 35], deadlines=[90, None, 90])
    assert explain(infeasible(instance), time_limit=120).describe() == (
        "No schedule exists: job Lid cannot meet these constraints:\n"
        "  the deadline of job Lid at 9\n"
        "  the downtime of machine Booth 1 from 5.5 to 7\n"
        "  the release of job Lid at 3.5\n"
        "The set is minimal: without any one job or constraint, the rest fit.\n"
        "With the shop to itself:\n"
        "  job Lid takes at least 2.5, and cannot end before 9.5"
    )


def test_a_resource_that_is_too_small_needs_no_deadline():
    crew = replace(PLANT.resources[0], limits=[LimitStep(start=0, limit=2), LimitStep(start=30, limit=0)])
    explanation = explain(infeasible(replace(PLANT, resources=[crew])), time_limit=120)
    assert explanation.describe().splitlines()[1::3] == [
        "  the limit on crew: 0 from 3 on",
        "  job Frame cannot get past operation 0; operation 0 needs at least 1 of crew",
    ]


def test_setups_that_another_job_can_shorten_are_not_blamed():
    # Alone, job 0 is late because of its first setup. But job 1 can go first, and then it needs none.
    jobs = [[Operation(machine=0, duration=1, family=family)] for family in ("red", "rinse")]
    jobs += [[Operation(machine=1, duration=2)]] * 2
    setups = [Setup(from_family=None, to_family="red", duration=9)]
    instance = Instance(jobs=jobs, machines=2, setups=setups, deadlines=[2, None, 3, 3])
    found = explain(infeasible(instance), time_limit=120).to_json()
    assert (found["jobs"], found["minimal"]) == ([2, 3], True)


@pytest.mark.parametrize("deadlines", [None, PLANT.deadlines])
def test_a_false_claim_of_infeasibility_is_not_explained(deadlines):
    with pytest.raises(WrongAnswerError, match="from liar"):
        explain(infeasible(replace(PLANT, deadlines=deadlines)), time_limit=120)


def test_without_time_no_constraint_is_called_needed():
    explanation = explain(infeasible(replace(PLANT, deadlines=[90, None, 20])), time_limit=0)
    assert not explanation.minimal and "the deadline of job Lid at 2 (?)" in explanation.describe()


def test_many_deadlines_do_not_push_a_limit_off_the_list():
    instance = make_instance([[(job, 1, 1)] for job in range(30)], [(0, 1)], deadlines=[29] * 30)
    text = explain(infeasible(instance), time_limit=0).describe()
    assert "the limit on power: 1 from 0 on (?)\n  and 20 more" in text and "without one of the jobs." in text


def test_two_rush_orders_are_found_among_a_hundred():
    instance = large_shop(100, 10)[0]
    rush = [Operation(machine=3, duration=50)]
    instance = replace(instance, jobs=[rush, *instance.jobs, rush], deadlines=[90, *[10**5] * 100, 95])
    began = time.process_time()
    found = explain(infeasible(instance), time_limit=120).to_json()
    assert (found["jobs"], found["minimal"]) == ([0, 101], True) and time.process_time() - began < 10


def test_solve_names_the_constraints_and_draws_them(tmp_path):
    (tmp_path / "late.json").write_text(instance_text(replace(PLANT, deadlines=[90, None, 28]), "json"))
    run = run_cli("solve", "late.json", "--json", "--plot", "late.svg", cwd=tmp_path)
    assert run.returncode == 0, run.stderr
    assert json.loads(run.stdout)["explanation"]["constraints"] == [
        {"kind": "deadline", "job": 2, "time": 2.8, "undecided": False},
        {
            "kind": "setups",
            "machine": 1,
            "setups": [{"from": None, "to": "red", "duration": 0.5}],
            "undecided": False,
        },
    ]
    assert "the deadline of job Lid at 2.8" in (tmp_path / "late.svg").read_text()
