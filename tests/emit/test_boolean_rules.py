"""Shops with alternatives, resources, setups, dates and downtime, as OPB, WCNF and CNF for real solvers."""

import csv
from dataclasses import replace

import pytest

from jsppr_compile import compile_instance, read_instance, solve
from jsppr_compile.emit.manifest import read_manifest
from tests.brute_force import optimum
from tests.emit import grammar
from tests.emit.test_boolean_files import PAIRS, check_optimum, run, text_of
from tests.support import PAPER_2X2, need_program, public_data
from tests.tiny_shops import EACH_AND_ALL, stretched, tiny_shop

WITH_RULES = [pair for pair in PAIRS if "paper" not in pair]


def first_shop(rules, wanted):
    return next(shop for seed in range(200) if wanted(optimum(shop := tiny_shop(seed, rules))))


@pytest.mark.parametrize("rules", EACH_AND_ALL.values(), ids=EACH_AND_ALL)
def test_files_agree_with_brute_force(rules, tmp_path):
    """Each format and encoding gets shops of its own, so that many are tried."""
    for number, (format, encoding) in enumerate(WITH_RULES):
        for factor, analysis in ((1, "plain"), (2, "full")):
            instance = tiny_shop(100 * factor + number, rules)
            best = optimum(instance)
            instance = stretched(instance, factor)
            best = best and best * factor
            check_optimum(instance, best, format, encoding, analysis, (best or 0) + 4, tmp_path)


@pytest.mark.parametrize(("format", "encoding"), WITH_RULES)
def test_files_keep_to_the_grammar(format, encoding):
    instance = first_shop(EACH_AND_ALL["all"], bool)
    for dialect in ("competition", "classic"):
        artifact = compile_instance(instance, format, encoding=encoding, dialect=dialect, analysis="plain")
        grammar.check(text_of(artifact), format, dialect)


@pytest.mark.parametrize(("format", "encoding"), WITH_RULES)
def test_unsatisfiable_means_infeasible_only_from_the_safe_horizon(format, encoding, tmp_path):
    # Either job can meet its deadline, but the two cannot.
    clash = replace(PAPER_2X2, limits=(), deadlines=[130, 130], releases=[0, 1])
    command = [need_program("cadical" if format == "cnf" else "clasp")]
    for horizon, status in ((clash.safe_horizon - 1, "unknown"), (clash.safe_horizon, "infeasible")):
        options = {"encoding": encoding, "horizon": horizon, "dialect": "classic", "analysis": "plain"}
        artifact = compile_instance(clash, format, **options)
        result, _, log = run(command, artifact, tmp_path)
        assert not artifact.frame.refuted
        assert "s UNSATISFIABLE" in log
        assert (result.status, result.lower_bound) == (status, horizon + 1 if status == "unknown" else None)


def test_only_a_shop_with_rules_gets_a_manifest_of_version_2(tmp_path):
    for instance, version in ((PAPER_2X2, 1), (first_shop(("alternatives",), bool), 2)):
        (artifact := compile_instance(instance, "cnf")).write(path := tmp_path / "shop.cnf")
        assert path.read_text().startswith(f"c jsppr-manifest version {version}\n")
        manifest = read_manifest(path)
        assert (manifest.instance, manifest.heuristic) == (instance, artifact.manifest.heuristic)
        assert (manifest.heuristic.choices is None) == (version == 1)


@pytest.mark.parametrize("solver", ["cadical", "minisat", "clasp", "sat4j"])
def test_an_external_solver_is_driven_to_the_optimum(solver):
    need_program("java" if solver == "sat4j" else solver)
    instance = first_shop(EACH_AND_ALL["all"], bool)
    best = optimum(instance)
    result = solve(instance, solver, horizon=best + 2, analysis="plain", threads=1)
    assert (result.status, result.makespan, result.fallback) == ("optimal", best, False)
    assert result.schedule.choices


@pytest.mark.parametrize(
    "file", ["flexible/kacem1.txt", "flexible/fattahi5.txt", "flexible_setups/Fattahi_setup_05.fjs"]
)
def test_clasp_proves_a_published_flexible_shop(file, tmp_path):
    path = public_data(file)
    with path.with_name("optima.csv").open() as table:
        best = next(int(row["upper"]) for row in csv.DictReader(table) if row["instance"] == path.stem)
    # With the plain analysis, no bound of ours helps the proof.
    for analysis in ("plain", "full"):
        artifact = compile_instance(read_instance(path), "opb", dialect="classic", analysis=analysis)
        result, objective, log = run([need_program("clasp")], artifact, tmp_path)
        assert "s OPTIMUM FOUND" in log
        assert (result.status, result.makespan, objective) == ("optimal", best, best)
