"""Exact, the pseudo-Boolean solver. Its PyPI package has no program, so it is handed our OPB row by row."""

from pathlib import Path
from typing import Any

from jsppr_compile.backend.assignment import Assignment
from jsppr_compile.backend.claims import Optimal, Unsatisfiable
from jsppr_compile.compiler.compile import compile_frame
from jsppr_compile.driver.engines.task import Report, Task


def run(task: Task, report: Report) -> None:
    import exact

    artifact = compile_frame(task.frame, "opb", encoding=task.encoding, max_size=task.max_size)
    path = task.folder / "model.opb"
    artifact.write(path)
    variables = artifact.manifest.variables
    names = [f"x{number}" for number in range(1, variables["count"] + 1)]
    solver = exact.Exact([("verbosity", "0"), ("seed", str(task.seed + 1))])
    for name in names:
        solver.addVariable(name)
    _load(solver, path)

    found = False
    while (state := solver.runOnce()) != "UNSAT":
        if state == "SAT":
            found, model = True, Assignment(artifact.manifest)
            model.add([number for number, value in enumerate(solver.getLastSolutionFor(names), 1) if value])
            report(model.solution())
            solver.boundObjByLastSol()
    report(Optimal() if found else Unsatisfiable())


def _load(solver: Any, path: Path) -> None:
    with path.open() as rows:
        for row in rows:
            match [] if row.startswith("*") else row.replace(";", " ").split():
                case ["min:", *terms]:
                    solver.setObjective(_terms(terms))
                case [*terms, ">=" | "=" as relation, bound]:
                    solver.addConstraint(_terms(terms), True, int(bound), relation == "=", int(bound))


def _terms(words: list[str]) -> list[tuple[int, str]]:
    return list(zip(map(int, words[::2]), words[1::2], strict=True))
