import json
import signal
from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jsppr_compile.errors import InputError, WrongAnswerError
from jsppr_compile.explain import explanation as explanation_module
from jsppr_compile.explain.explanation import explain
from jsppr_compile.explain.shrinking import shrink
from jsppr_compile.frontend.write import instance_text
from jsppr_compile.problem.schedule import Schedule
from tests.brute_force import CORNER_CASES, optimum, schedules, tiny_instances
from tests.explain.results import infeasible, solved
from tests.support import PAPER_2X2, make_instance, run_cli

# Any two of jobs 1, 2 and 4 fit before the limit drops, and the other two jobs can wait for ever.
CROWDED = make_instance(
    [[(0, 5, 1)], [(0, 2, 3)], [(1, 2, 2, 2, 1)], [(1, 9, 1)], [(2, 2, 3), (0, 4, 1)]], [(0, 4), (4, 1)]
)


def nested(instance, flat):
    starts = iter(flat)
    return Schedule(starts=[[next(starts) for _ in job] for job in instance.jobs])


def only(instance, jobs):
    return replace(instance, jobs=[instance.jobs[job] for job in jobs])


def starts_alone(instance, job):
    """Every schedule of these operations as the only job."""
    alone = replace(instance, jobs=[job])
    return list(schedules(alone, alone.safe_horizon + 12))


@st.composite
def closing_shops(draw):
    """The limit ends too low for most operations, so that many of these have no schedule."""
    operation = st.tuples(
        st.integers(0, 1),
        st.sampled_from([2, 1, 3]),
        st.sampled_from([2, 3, 1]),
        st.integers(0, 2),
        st.integers(0, 1),
    )
    jobs = draw(st.lists(st.lists(operation, min_size=1, max_size=2), min_size=2, max_size=4))
    limits = [(0, draw(st.sampled_from([5, 4, 6]))), (2, draw(st.sampled_from([5, 3, 7])))]
    return make_instance(jobs, [*limits, (draw(st.sampled_from([5, 4, 6, 3])), draw(st.integers(0, 1)))])


def check_misfit(instance, found):
    job, index = found["operation"]
    operations = instance.jobs[job]
    alone = [start for (start,) in starts_alone(instance, [operations[index]])]
    if found["kind"] == "operation":
        assert not alone
    else:
        assert all(starts_alone(instance, [each]) for each_job in instance.jobs for each in each_job)
        ready = min(starts[-1] for starts in starts_alone(instance, operations[:index]))
        assert found["last_start"] == max(alone) < found["ready"] == ready + operations[index - 1].duration

    def limit(time):
        return [step.limit for step in instance.limits if step.start <= time][-1]

    def reach(start):
        each = operations[index]
        draws = [each.power + each.extra_power * (t < each.peak_duration) for t in range(each.duration)]
        return next((t, draw) for t, draw in enumerate(draws) if draw > limit(start + t))

    later = range(found["ready"], found["ready"] + instance.safe_horizon + 1)
    assert found["highest_limit"] == max(map(limit, later))
    furthest = max(reach(start)[0] for start in later)
    if attempt := found["best_attempt"]:
        assert reach(attempt["start"]) == (furthest, attempt["draw"])
        assert (attempt["time"], attempt["limit"]) == (attempt["start"] + furthest, limit(attempt["time"]))
    else:
        assert furthest == 0


def check_conflict(instance, found):
    jobs = found["jobs"]
    assert found["minimal"] and optimum(only(instance, jobs)) is None
    assert all(optimum(only(instance, rest)) is not None for rest in combinations(jobs, len(jobs) - 1))
    assert {each["operation"][0] for each in found["operations"]} == set(jobs)
    for each in found["operations"]:
        job, index = each["operation"]
        starts = [starts[index] for starts in starts_alone(instance, instance.jobs[job])]
        assert (each["earliest_start"], each["latest_start"]) == (min(starts), max(starts))


def test_reasons_agree_with_brute_force():
    kinds = set()

    @settings(max_examples=150)
    @given(st.one_of(closing_shops(), tiny_instances()))
    def check(instance):
        if optimum(instance) is None:
            explanation = explain(infeasible(instance), time_limit=120, threads=1)
            found = explanation.to_json()
            kinds.add(found["kind"])
            (check_conflict if found["kind"] == "jobs" else check_misfit)(instance, found)
            assert explanation.describe().startswith("No schedule exists: job")

    check()
    assert kinds == {"operation", "job", "jobs"}


def test_a_peak_above_every_limit():
    assert explain(infeasible(CORNER_CASES["fits nowhere"])).describe() == (
        "No schedule exists: job 1 operation 0 (machine 1) fits nowhere.\n"
        "It draws 5 for 1.\n"
        "The limit is never above 4."
    )


def test_reasons_use_the_users_names_and_units():
    instance = make_instance(
        [[(0, 45, 125, 50, 5)]],
        [(0, 200), (10, 0), (15, 175), (50, 100)],
        job_names=["Gear\nbox"],
        machine_names=["Oven"],
        time_decimals=1,
        power_decimals=1,
    )
    assert explain(infeasible(instance)).describe() == (
        "No schedule exists: job Gear box operation 0 (machine Oven) fits nowhere.\n"
        "It draws 17.5 for 0.5, then 12.5 for 4.\n"
        "The best start is 1.5, but at 5 the limit falls to 10 while it still needs 12.5."
    )


def test_an_operation_reached_too_late():
    text = explain(infeasible(make_instance([[(0, 4, 1), (1, 2, 3)]], [(0, 3), (5, 1)]))).describe()
    assert "must start by 3" in text and "cannot end before 4" in text


def test_a_minimal_set_leaves_out_the_jobs_that_can_wait():
    assert explain(infeasible(CROWDED), time_limit=120).describe() == (
        "No schedule exists: jobs 1, 2 and 4 cannot all fit.\n"
        "The set is minimal: without any one of them, the others fit.\n"
        "From 4 on the limit is 1, too low for:\n"
        "  job 1 operation 0 (machine 0): draws 3 for 2, and must start between 0 and 2\n"
        "  job 2 operation 0 (machine 1): draws 4 for 1, then 2 for 1, and must start between 0 and 2\n"
        "  job 4 operation 0 (machine 2): draws 3 for 2, and must start between 0 and 2\n"
        "Until then the limit is 4 from 0."
    )


def test_without_time_a_set_is_not_called_minimal():
    explanation = explain(infeasible(CROWDED), time_limit=0)
    assert "may not be minimal" in explanation.describe()
    found = explanation.to_json()
    assert (found["jobs"], found["minimal"], found["undecided"]) == ([1, 2, 4], False, [1, 2, 4])


def test_a_signal_ends_the_search_with_an_honest_answer(monkeypatch):
    monkeypatch.setattr(explanation_module, "find_misfit", lambda _: signal.raise_signal(signal.SIGINT))
    assert explain(infeasible(CROWDED), time_limit=120).to_json()["minimal"] is False


def test_shrinking_asks_few_questions_and_drops_no_job_on_a_doubt():
    asked = []

    def fit(jobs):
        asked.append(jobs)
        return not {7, 300, 900} <= set(jobs)

    assert shrink(list(range(1000)), fit, lambda: True) == ([7, 300, 900], [])
    assert len(asked) < 80
    unsure = shrink(list(range(1000)), lambda jobs: fit(jobs) if 300 in jobs else None, lambda: True)
    assert unsure == ([7, 300, 900], [300])


def test_a_false_claim_of_infeasibility_is_not_explained():
    with pytest.raises(WrongAnswerError, match="liar"):
        explain(infeasible(PAPER_2X2))


def test_nor_is_one_about_jobs_that_all_have_to_hurry():
    with pytest.raises(WrongAnswerError, match=r"from liar: .* but one was found"):
        explain(infeasible(only(CROWDED, [1, 2])))


def test_waits_that_there_is_no_time_to_examine_are_not_called_slack():
    jobs = 3000  # each waits for all those before it
    queue = make_instance([[(job, 1, 1)] for job in range(jobs)], [(0, 1)])
    result = solved(queue, Schedule(starts=[[job] for job in range(jobs)]), jobs)
    explanation = explain(result, time_limit=0)
    sums, waits = explanation.to_json()["waiting"], explanation.waiting.waits
    assert 0 < len(waits) < 100 and (waits[0].time, waits[0].until) == (0, jobs - 1)
    assert (sums["power"] + sums["unexamined"], sums["slack"]) == (sum(range(jobs)), 0)
    assert "no time to examine" in explanation.describe()


def test_an_unknown_result_has_no_explanation():
    with pytest.raises(InputError, match="nothing to explain"):
        explain(replace(infeasible(PAPER_2X2), status="unknown"))


def test_what_the_limit_costs_in_the_papers_example():
    # Without the limit machine 0 is never idle: 89 + 54.
    result = solved(PAPER_2X2, Schedule(starts=[[0, 151], [0, 133]]), 187)
    assert explain(result, time_limit=120).describe() == (
        "The limit costs 44 (+30.8%): the optimal makespan is 187 with it, and 143 without it.\n"
        "In this schedule, operations wait 106 in all for power and 59 for machines.\n"
        "Waits for power while the machine is free, longest first:\n"
        "  job 0 operation 1 (machine 1) from 89 to 151: at 89 it would need 37, and the limit is 5\n"
        "  job 1 operation 1 (machine 0) from 89 to 133: at 89 it would need 47, and the limit is 5"
    )


def test_an_unproved_cost_is_a_range():
    result = solved(PAPER_2X2, Schedule(starts=[[0, 160], [0, 133]]), 150)
    text = explain(result, time_limit=0).describe()
    assert "costs between 7 and 52: the optimal makespan is between 150 and 195 with it" in text
    assert "Another 9 is slack" in text


def test_no_limit_costs_nothing():
    result = solved(CORNER_CASES["no limit"], Schedule(starts=[[0, 2], [0, 9]]), 0)
    explanation = explain(result)
    assert "no power limit" in explanation.describe()
    assert explanation.to_json()["cost"] == {"least": 0, "most": 0}


@settings(max_examples=40)
@given(tiny_instances())
def test_the_cost_agrees_with_brute_force(instance):
    if (best := optimum(instance)) is None:
        return
    result = solved(instance, nested(instance, next(schedules(instance, best))), best)
    free = optimum(replace(instance, limits=()))
    assert explain(result, time_limit=120, threads=1).to_json()["cost"] == {
        "least": best - free,
        "most": best - free,
    }
    least, most = explain(result, time_limit=0).cost
    assert least <= best - free <= most


def test_solve_says_why_there_is_no_schedule(tmp_path):
    path = tmp_path / "crowded.json"
    path.write_text(instance_text(CROWDED, "json"))
    run = run_cli("solve", path, "--json")
    assert run.returncode == 0, run.stderr
    assert json.loads(run.stdout)["explanation"]["jobs"] == [1, 2, 4]
