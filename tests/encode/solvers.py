"""Real MIP and MiniZinc solvers. Each takes an artifact, and returns the text that a user would decode."""

import subprocess
import warnings

from jsppr_compile.backend.decode import decode
from jsppr_compile.compiler.compile import compile_instance
from jsppr_compile.emit.manifest import read_manifest
from tests.encode.libraries import solve_with_library
from tests.support import ROOT, need_module, need_program


def run(*command):
    need_program(command[0])
    return subprocess.run(
        list(map(str, command)), capture_output=True, text=True, timeout=60, check=True
    ).stdout


def cbc(path, *options):
    solution = path.with_suffix(".cbc")
    run("cbc", path, *options, "-solve", "-solu", solution)
    return solution.read_text()


def glpk(path, *options, write="-w"):
    solution = path.with_suffix(".glpk")
    run("glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path, *options, write, solution)
    return solution.read_text()


def gecode(path, *options):
    model = [ROOT / "models" / f"{read_manifest(path).options.encoding}.mzn"] if path.suffix == ".dzn" else []
    return run("minizinc", "--solver", "gecode", *options, *model, path)


def highs(path, **options):
    need_module("highspy")
    return solve_with_library("highs", path, options)


def scip(path, **options):
    need_module("pyscipopt")
    return solve_with_library("scip", path, options)


def cplex(path, **options):
    need_module("cplex")
    return solve_with_library("cplex", path, options)


def gurobi(path, **options):
    need_module("gurobipy")
    return solve_with_library("gurobi", path, options)


MIP_SOLVERS = [cbc, glpk, highs, scip, cplex, gurobi]


def written(folder, instance, format, **options):
    path = folder / f"model.{format}"
    with warnings.catch_warnings(action="ignore"):
        compile_instance(instance, format, **options).write(path)
    return path


def decoded(path, text):
    output = path.with_suffix(".out")
    output.write_text(text)
    return decode(path, output)
