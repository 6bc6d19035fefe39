"""Every linear and MiniZinc encoding, through real solvers, against brute force and the published optima."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings

from jsppr_compile import Downtime, InputError, LimitStep, compile_instance, generate
from jsppr_compile.compiler.analysis import build_frame
from jsppr_compile.compiler.compile import compile_frame, estimate
from jsppr_compile.encode.linear.batch import Batch
from tests.brute_force import CORNER_CASES, optimum, tiny_instances
from tests.encode.solvers import MIP_SOLVERS, cbc, decoded, gecode, glpk, highs, written
from tests.support import PAPER_2X2, published
from tests.tiny_shops import EACH_AND_ALL, ONE_BEST_CHOICE, stretched, tiny_shop

LINEAR = [(format, encoding) for format in ("lp", "mps") for encoding in ("event", "paper")]
MINIZINC = [(format, encoding) for format in ("mzn", "dzn") for encoding in ("stacked", "paper")]
MULTIMODE = [("dzn", "multimode")]


def solved(folder, instance, format, encoding, mip_solver=glpk, **options):
    path = written(folder, instance, format, encoding=encoding, **options)
    return decoded(path, mip_solver(path) if format in ("lp", "mps") else gecode(path))


def assert_agrees(folder, instance, format, encoding, analysis, mip_solver=glpk):
    """At the safe horizon, so that the model must exclude every schedule that is too good to be true."""
    options = {"horizon": instance.safe_horizon, "analysis": analysis}
    result = solved(folder, instance, format, encoding, mip_solver, **options)
    best = optimum(instance)
    assert (result.status, result.makespan) == ("infeasible" if best is None else "optimal", best)


@pytest.mark.parametrize(("format", "encoding"), LINEAR + MINIZINC + MULTIMODE)
@pytest.mark.parametrize("name", CORNER_CASES)
def test_corner_cases(tmp_path, name, format, encoding):
    # The paper's analysis removes nothing for power, so the model alone must find what does not fit.
    analysis = "paper" if encoding == "paper" or format in ("mps", "dzn") else "full"
    assert_agrees(tmp_path, CORNER_CASES[name], format, encoding, analysis)


@pytest.mark.parametrize(("format", "analysis"), [("lp", "plain"), ("lp", "full"), ("mps", "paper")])
@settings(max_examples=100)
@given(instance=tiny_instances())
def test_event_model_on_tiny_instances(tmp_path, instance, format, analysis):
    assert_agrees(tmp_path, instance, format, "event", analysis)


@pytest.mark.parametrize(("format", "encoding"), [("lp", "paper"), ("mps", "paper"), *MINIZINC])
@settings(max_examples=15)
@given(instance=tiny_instances())
def test_other_models_on_tiny_instances(tmp_path, instance, format, encoding):
    assert_agrees(tmp_path, instance, format, encoding, "paper" if encoding == "paper" else "plain", highs)


@pytest.mark.parametrize(("formats", "seeds"), [(("lp", "mps"), 16), (("mzn", "dzn"), 4)], ids=["mip", "cp"])
@pytest.mark.parametrize("rules", EACH_AND_ALL)
def test_every_rule(tmp_path, rules, formats, seeds):
    """The paper's analysis removes nothing for the resources, and the full one divides by the factor."""
    for seed in range(seeds):
        analysis, factor = [("paper", 1), ("plain", 1), ("paper", 1), ("full", 3)][seed % 4]
        instance = tiny_shop(seed, EACH_AND_ALL[rules])
        best, instance = optimum(instance), stretched(instance, factor)
        horizon = instance.safe_horizon if best is None else (best + 3) * factor
        result = solved(tmp_path, instance, formats[seed // 2 % 2], None, horizon=horizon, analysis=analysis)
        expected = ("infeasible", None) if best is None else ("optimal", best * factor)
        assert (result.status, result.makespan) == expected, seed


@pytest.mark.parametrize("format", ["lp", "mzn"])
def test_a_mode_cannot_borrow_the_starts_of_another(tmp_path, format):
    """Each operation can start at 0, but not on machine 0."""
    instance = replace(ONE_BEST_CHOICE, downtime=[Downtime(machine=0, start=0, end=3)])
    result = solved(tmp_path, instance, format, None, horizon=12, analysis="plain")
    assert (result.status, result.makespan) == ("optimal", optimum(instance))


@pytest.mark.parametrize("solver", MIP_SOLVERS)
def test_every_mip_solver_gives_its_choices(tmp_path, solver):
    format = ("lp", "mps")[MIP_SOLVERS.index(solver) % 2]
    result = solved(tmp_path, ONE_BEST_CHOICE, format, "event", solver, horizon=9, analysis="paper")
    assert (result.status, result.makespan, result.schedule.choices) == ("optimal", 5, ((2, 0), (1,)))


@pytest.mark.parametrize(
    ("format", "encoding", "name"),
    [
        ("lp", "event", "3_4"),
        ("mps", "event", "2_4"),
        ("lp", "paper", "4_4"),
        ("mps", "paper", "5_4"),
        ("mzn", "stacked", "3_4"),
        ("dzn", "stacked", "2_4"),
        ("mzn", "paper", "3_4"),
        ("dzn", "paper", "1_4"),
    ],
)
def test_published_optimum(tmp_path, format, encoding, name):
    instance, best = published(name)
    result = solved(tmp_path, instance, format, encoding, highs)
    assert (result.status, result.makespan) == ("optimal", best)


@pytest.mark.parametrize(("format", "encoding"), LINEAR)
@pytest.mark.parametrize("solver", MIP_SOLVERS)
def test_every_mip_solver_reads_every_file(tmp_path, solver, format, encoding):
    instance = CORNER_CASES["blackout"]
    result = solved(tmp_path, instance, format, encoding, solver, horizon=15, analysis="paper")
    assert (result.status, result.makespan, result.evidence) == ("optimal", optimum(instance), "solver")
    assert result.solver == solver.__name__


@pytest.mark.parametrize("format", ["lp", "mps"])
@pytest.mark.parametrize("horizon", [186, 10])
@pytest.mark.parametrize("solver", MIP_SOLVERS)
def test_every_mip_solver_refutes_a_short_horizon(tmp_path, solver, horizon, format):
    result = solved(tmp_path, PAPER_2X2, format, "event", solver, horizon=horizon, analysis="paper")
    assert (result.status, result.schedule, result.lower_bound) == ("unknown", None, horizon + 1)


@pytest.mark.parametrize(("format", "encoding"), LINEAR + MINIZINC + MULTIMODE)
def test_decision(tmp_path, format, encoding):
    def asked(horizon):
        return solved(
            tmp_path, instance, format, encoding, cbc, horizon=horizon, decision=True, analysis="paper"
        )

    instance = CORNER_CASES["blackout"]
    best = optimum(instance)
    assert (asked(best - 1).lower_bound, asked(0).lower_bound) == (best, 1)
    assert asked(best).makespan == best
    assert asked(best + 9).status == "feasible"


def with_many_steps(instance, count):
    draw, top = random.Random(1), max(step.limit for step in instance.limits)
    steps = [LimitStep(start=time, limit=draw.randint(top * 3 // 4, top)) for time in range(count)]
    return replace(instance, limits=steps)


def assert_estimated(instance, format, encoding):
    frame = build_frame(instance, analysis="plain")
    artifact = compile_frame(frame, format, encoding=encoding)
    size = sum(map(len, artifact.body.render([])))
    assert estimate(frame, artifact.manifest.options) == pytest.approx(size, rel=0.12)


@pytest.mark.parametrize(("format", "encoding"), LINEAR + MINIZINC)
def test_size_is_estimated_closely(format, encoding):
    assert_estimated(generate(jobs=10, machines=5, seed=3), format, encoding)


@pytest.mark.parametrize("format", ["lp", "mps", "mzn"])
def test_size_is_estimated_under_every_rule_and_many_steps(format):
    plant = generate(
        jobs=6, machines=5, seed=2, alternatives=3, resources=2, setups=3, releases=True, downtime=2
    )
    assert_estimated(plant, format, None)
    assert_estimated(with_many_steps(generate(jobs=4, machines=3, seed=1), 3000), format, None)


@pytest.mark.parametrize("encoding", ["event", "paper"])
def test_a_hopeless_file_is_refused_after_a_small_sample(monkeypatch, encoding):
    """The whole model would have hundreds of thousands of columns."""
    made, columns = [], Batch.columns

    def noted(batch, owner, *others, **named):
        made.extend(owner)
        return columns(batch, owner, *others, **named)

    monkeypatch.setattr(Batch, "columns", noted)
    with pytest.raises(InputError, match="or more as lp, past the limit"):
        compile_instance(generate(jobs=60, machines=10, seed=1), "lp", encoding=encoding, max_size=10**6)
    assert 0 < len(made) < 20_000
