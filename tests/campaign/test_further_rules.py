"""Batches and reports on shops with alternatives, resources, setups, dates and downtime."""

import json
from dataclasses import replace

import pytest

from jsppr_compile import Limits, compare_batch, pack, plan_batch, read_runs
from tests.batches import write_shop
from tests.brute_force import optimum
from tests.support import need_program, run_cli
from tests.tiny_shops import tiny_shop

# The first job takes 3 on machine 1 or 4 on machine 2, and the second 3 on machine 1. So the optimum is 4.
FLEXIBLE = "2 2 1.5\n1 2 1 3 2 4\n1 1 1 3\n"
SHOPS = [tiny_shop(seed) for seed in range(9)]


@pytest.mark.filterwarnings("ignore::jsppr_compile.errors.JspprWarning")
def test_from_a_batch_to_its_report_and_a_pack(tmp_path):
    need_program("clasp")
    feasible, infeasible = next(filter(optimum, SHOPS)), next(each for each in SHOPS if optimum(each) is None)
    write_shop(tmp_path / "in/plant.json", feasible)
    write_shop(tmp_path / "in/late.json", infeasible)
    (tmp_path / "in/flexible.fjs").write_text(FLEXIBLE)
    optima = {"plant": optimum(feasible), "late": None, "flexible": 4}
    (tmp_path / "optima.csv").write_text(
        "instance,optimum\n" + "".join(f"{name},{best or 'infeasible'}\n" for name, best in optima.items())
    )

    def command(line):
        done = run_cli(*line.split(), cwd=tmp_path)
        assert done.returncode == 0, done.stdout + done.stderr
        return done

    batch = "batch in --solver auto --solver clasp --time-limit 60 -o runs"
    command(batch)
    assert "6 complete, 0 to do" in command(batch).stderr
    for run in json.loads(command("report runs --optima optima.csv --json -o report.html").stdout)["runs"]:
        best = optima[run["instance"]]
        assert (run["status"], run["makespan"]) == ("optimal" if best else "infeasible", best)

    result = next((tmp_path / "runs/runs").glob("flexible-*/clasp-*.json"))
    command(f"verify in/flexible.fjs {result.relative_to(tmp_path)}")
    (benchmark,) = pack([feasible], "pb", tmp_path / "pack", results=tmp_path / "runs", time_limit=1e-9)
    assert benchmark.to_json()["optimum"] == optima["plant"]

    stored = json.loads(result.read_text())
    assert stored["choices"] == [[1], [0]]
    for choices in ([[0], [0]], [[2], [0]], None):
        result.write_text(json.dumps(stored | {"choices": choices}))
        assert len(compare_batch(tmp_path / "runs").contradictions) == 1
        assert [run["choices"] for run in read_runs(tmp_path / "runs") if run["wrong"]] == [None]


@pytest.mark.filterwarnings("ignore:an instance or an option has changed")
@pytest.mark.parametrize("field", ["setups", "releases", "deadlines", "downtime"])
def test_a_changed_rule_is_a_new_run(field, tmp_path):
    shop = next(each for each in SHOPS if field in each.rules)

    def run_of(instance):
        path = write_shop(tmp_path / "shop.json", instance)
        return plan_batch([path], ["auto"], tmp_path / "runs", Limits(time_limit=1)).runs[0].id

    assert run_of(shop) == run_of(shop) != run_of(replace(shop, **{field: getattr(type(shop), field)}))
