"""What many tests need: the command line, the public data, and a reason to skip."""

import csv
import importlib.util
import random
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import pytest

from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.parts import LimitStep, Operation

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "examples"
STORED = ROOT / "tests" / "stored"
BIN = Path(sys.executable).parent


def run_cli(*arguments, timeout=120, **options):
    command = [BIN / "jsppr-compile", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=timeout, check=False, **options)


def need_program(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def need_module(name):
    """Does not import it: some solver libraries cannot share a process."""
    if importlib.util.find_spec(name) is None:
        pytest.skip(f"the Python package {name} is not installed")


def public_data(name):
    path = ROOT.parent / "shared" / "data" / name
    return path if path.exists() else pytest.skip("the public data is not in ../shared/data")


def published(short_name):
    """`published("3_4")` is the instance JSPPR_3_4x4 and its optimum."""
    from jsppr_compile.frontend.read import read_instance

    name = f"JSPPR_{short_name}x4"
    with public_data("optima.csv").open() as table:
        optimum = next(int(row["optimum"]) for row in csv.DictReader(table) if row["instance"] == name)
    with warnings.catch_warnings(action="ignore"):
        return read_instance(public_data(f"jsppr/{name}.txt")), optimum


def make_instance(jobs, limits=(), **fields):
    """Operations are (machine, duration[, power, extra power, peak duration]); limits are (start, limit)."""
    keys = ("machine", "duration", "power", "extra_power", "peak_duration")
    return Instance(
        jobs=[[Operation(**dict(zip(keys, values, strict=False))) for values in job] for job in jobs],
        machines=1 + max(values[0] for job in jobs for values in job),
        limits=[LimitStep(start=start, limit=limit) for start, limit in limits],
        **fields,
    )


# The paper's example. Its optimum is 187.
PAPER_2X2 = make_instance(
    [[(0, 89, 17, 21, 8), (1, 35, 21, 16, 10)], [(1, 30, 20, 24, 17), (0, 54, 15, 32, 18)]],
    [(0, 84), (44, 40), (89, 5), (109, 15), (133, 56), (196, 0), (220, 75)],
    name="paper_2x2",
)


def mixed_scale_shop(seed, long=10**8, jobs_of_each=3):
    """Some jobs take a few ticks and the others up to `long`, under a limit that binds."""
    draw = random.Random(seed)

    def operation(machine, longest):
        duration = draw.randint(max(1, longest // 8), longest)
        return machine, duration, draw.randint(1, 9), draw.randint(0, 5), draw.randint(0, min(duration, 3))

    kinds = [long] * jobs_of_each + [jobs_of_each**2] * jobs_of_each + [1]
    mixed = [[draw.choice(kinds) if seed % 2 else kind for _ in range(4)] for kind in kinds]
    return make_instance([list(map(operation, draw.sample(range(4), 4), job)) for job in mixed], [(0, 17)])
