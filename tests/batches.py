"""What the tests of batches share: small shops, scripted solvers, and folders filled with given results."""

import json
import subprocess
import time
import warnings
from dataclasses import replace

from jsppr_compile.campaign.batch import plan_batch
from jsppr_compile.campaign.configurations import Limits
from jsppr_compile.campaign.results import keep_complete, keep_partial, read_runs, result_document
from jsppr_compile.frontend.write import instance_text
from jsppr_compile.problem.result import Result
from jsppr_compile.problem.schedule import Schedule
from tests.support import BIN, PAPER_2X2, need_program


def write_shop(path, instance=PAPER_2X2):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(instance_text(instance, "json"))
    return path


def write_solvers(folder, **scripts):
    """Each solver is a shell script, which gets an OPB file as $1 and the seed as $2."""
    path = folder / "solvers.toml"
    entries = (
        f"[solvers.{name}]\ncommand = {json.dumps(['sh', '-c', script, name, '{input}', '{seed}'])}\n"
        'reads = ["opb"]\ndialect = "classic"\n'
        for name, script in scripts.items()
    )
    path.write_text("".join(entries))
    return path


def gated_clasp(gate, diary, free_seeds=0):
    """clasp, which notes each seed that it starts on. From `free_seeds` up, while the file `gate` does not
    exist, it prints its schedule without a verdict and then hangs."""
    clasp = need_program("clasp")
    return (
        f"echo $2 >> '{diary}'; [ $2 -lt {free_seeds} -o -e '{gate}' ] && exec {clasp} $1; "
        f"{clasp} $1 | grep -v '^s'; exec sleep 600"
    )


def start_cli(*arguments, **options):
    command = [BIN / "jsppr-compile", *map(str, arguments)]
    return subprocess.Popen(command, **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options)


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.1)
    return value


def runs_so_far(folder):
    return read_runs(folder) if any(folder.glob("plans/*.json")) else []


def result_files(folder):
    """Each complete result, with its inode: writing it again would change that."""
    paths = (path for path in folder.glob("runs/*/*.json") if not path.name.endswith(".partial.json"))
    return {path: path.stat().st_ino for path in paths}


def planned(tmp_path, names=("shop",), solvers=("auto",), time_limit=10, **options):
    """A batch on copies of the paper's 2x2, in tmp_path/batch."""
    paths = [write_shop(tmp_path / "in" / f"{name}.json") for name in names]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* is not installed on this machine")
        return plan_batch(paths, solvers, tmp_path / "batch", Limits(time_limit=time_limit), **options)


def store(batch, instance, solver, *, seconds=1.0, makespan=None, bound=0, seed=0, complete=True, **fields):
    """Gives a run on the 2x2 a result. Its schedule may end at 187, the optimum, or from 255 up."""
    run = next(
        run
        for run in batch.runs
        if (run.instance.name, run.configuration.label, run.seed) == (instance, solver, seed)
    )
    schedule = makespan and Schedule(starts=[[0, makespan - 35 if makespan > 187 else 151], [0, 133]])
    status = "unknown" if makespan is None else "optimal" if makespan == bound else "feasible"
    result = Result(
        instance=batch.folder.instance(run.instance),
        status=status,
        schedule=schedule,
        lower_bound=bound,
        solver=solver,
        seconds=seconds,
    )
    document = result_document(batch.folder, run, replace(result, **fields), complete=complete)
    (keep_complete if complete else keep_partial)(batch.folder, run, document)
    return run
