"""Compile, run the solver by hand, decode: clasp and CaDiCaL on the published instances of up to 7 jobs."""

import json
import subprocess
from pathlib import Path

from benchmarks.harness import PROGRAM, Case, begin_table, checked, published, require, row, timed
from jsppr_compile.process.runner import scratch_folder


def round_trip(
    case: Case, solver: str, artifact: Path, *options: object
) -> tuple[str, int | None, int | None]:
    """The last objective that the solver prints, and the decoded makespan and lower bound."""
    timed(PROGRAM, case.path, "--to", artifact.suffix[1:], "--dialect", "classic", "-o", artifact, *options)
    log = artifact.with_suffix(".log")
    log.write_bytes(subprocess.run([solver, artifact], capture_output=True, check=False).stdout)
    result = json.loads(timed(PROGRAM, "decode", artifact, log, "--json")[1])
    answer = checked(case, 0, result | {"optimal": result["status"] == "optimal"})
    verdicts = [line[2:] for line in log.read_text().splitlines() if line.startswith(("o ", "s "))]
    return ", ".join(verdicts[-2:]), answer.makespan, answer.lower_bound


def main() -> None:
    begin_table("Instance", "clasp, OPB", "clasp, WCNF", "CaDiCaL at the optimum", "CaDiCaL one below")
    with scratch_folder() as folder:
        for case in (case for case in published() if len(case.instance.jobs) <= 7):
            best = case.optimum or 0
            opb, wcnf = (round_trip(case, "clasp", folder / name) for name in ("a.opb", "a.wcnf"))
            at, below = (
                round_trip(case, "cadical", folder / "a.cnf", "--horizon", h) for h in (best, best - 1)
            )
            row([case.instance.name, opb[0], wcnf[0], at[0], below[0]])
            require(opb == wcnf == (f"{best}, OPTIMUM FOUND", best, best), "clasp missed the optimum")
            require(at[:2] == ("SATISFIABLE", best), "CaDiCaL found no schedule at the optimum")
            require(below == ("UNSATISFIABLE", None, best), "CaDiCaL did not refute the horizon below")


if __name__ == "__main__":
    main()
