"""The MIP libraries, kept in one process of their own: HiGHS cannot share one with OR-Tools."""

import io
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from functools import cache


def solve_with_library(name, path, options):
    """The solution file, after the log if `log` is among the options."""
    return _process().submit(_solve, name, path, options).result(timeout=120)


@cache
def _process():
    return ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn"))


def _solve(name, path, options):
    solution, log = path.with_suffix(".sol"), path.with_suffix(".log")
    solution.unlink(missing_ok=True)
    log.write_text("")
    wanted = [log, solution] if options.pop("log", name != "highs") else [solution]
    globals()[f"_{name}"](str(path), str(solution), str(log), options)
    return "".join(each.read_text() for each in wanted if each.exists())


def _highs(path, solution, log, options):
    import highspy

    highs, style = highspy.Highs(), options.pop("style", 0)
    for name, value in {"log_to_console": False, "log_file": log, "threads": 1, **options}.items():
        assert highs.setOptionValue(name, value) == highspy.HighsStatus.kOk
    assert highs.readModel(path) == highspy.HighsStatus.kOk
    highs.run()
    highs.writeSolution(solution, style)


def _scip(path, solution, log, options):
    import pyscipopt

    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.setLogfile(log)
    scip.readProblem(path)
    scip.setParams(options)
    scip.optimize()
    scip.setLogfile(None)
    if scip.getNSols():
        scip.writeBestSol(solution)


def _cplex(path, solution, log, options):
    import cplex

    model = cplex.Cplex()
    for silence in (model.set_log_stream, model.set_results_stream, model.set_warning_stream):
        silence(io.StringIO())
    model.read(path)
    model.parameters.threads.set(1)
    model.parameters.timelimit.set(options.get("seconds", 100))
    model.parameters.mip.tolerances.mipgap.set(options.get("gap", 0))
    model.solve()
    if model.solution.is_primal_feasible():
        model.solution.write(solution)
    else:  # the library prints no verdict; the interactive optimizer puts this in front of its status
        with open(log, "w") as file:
            file.write(f"MIP - {model.solution.get_status_string().capitalize()}.\n")


def _gurobi(path, solution, log, options):
    import gurobipy

    parameters = {"LogToConsole": 0, "LogFile": log, "Threads": 1, **options}
    with gurobipy.Env(params=parameters) as environment, gurobipy.read(path, environment) as model:
        model.optimize()
        if model.SolCount:
            model.write(solution)
