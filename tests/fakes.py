"""Solvers with faults that real ones will not show on demand, and ways to see what they leave behind."""

import json
import os
import sys
import textwrap
from pathlib import Path

MARK = "JSPPR_TEST_MARK"
HORIZON = 260
SLACK = 2  # the promise: a time limit holds to within this many seconds

# Schedules of the paper's 2x2, job after job.
PRELUDE = """
import os, signal, subprocess, sys, time

BEST, WORSE, TOO_HUNGRY = [0, 151, 0, 133], [0, 220, 0, 133], [0, 133, 0, 133]  # makespans 187, 255, 187


def manifest():
    from jsppr_compile.emit.manifest import read_manifest

    return read_manifest(sys.argv[1])


def values(starts):
    variables, true = manifest().variables, set()
    for start, (value, runs) in zip(starts, variables["starts"]):
        for first, count, weight in runs:
            for variable in range(first, first + count):
                if value < start:
                    true.add(variable)
                    value += weight
        assert value == start
    return "v " + " ".join(f"{'' if v in true else '-'}x{v}" for v in range(1, variables["count"] + 1))


def say(*lines):
    print(*lines, sep="\\n", flush=True)


def stall():
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    open(os.path.join(os.path.dirname(__file__), "ready"), "w").close()
    time.sleep(600)


def scatter():
    "Leaves processes in our group, in a group and a session of their own, and without a parent."
    sleeper = ["sh", "-c", "trap '' TERM INT; sleep 600"]
    subprocess.Popen(sleeper)
    subprocess.Popen(sleeper, process_group=0)
    subprocess.Popen(sleeper, start_new_session=True)
    subprocess.run(["sh", "-c", "(trap '' TERM INT; exec sleep 600) &"], start_new_session=True)

"""


def fake_catalog(folder, body, *, arguments=("{input}",), reads=("opb",), **keys):
    """Writes a solver called `fake`, and returns its solvers.toml."""
    folder.mkdir(parents=True, exist_ok=True)
    (script := folder / "fake.py").write_text(PRELUDE + textwrap.dedent(body))
    keys = {"command": [sys.executable, str(script), *arguments], "reads": reads, **keys}
    lines = [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in keys.items()]
    (catalog := folder / "solvers.toml").write_text("\n".join(["[solvers.fake]", *lines]))
    return catalog


def given_time_for_a_schedule(run, seconds):
    """Calls `run(time_limit)`, and holds it to that limit. A busy machine gets longer to find a schedule."""
    for time_limit in (seconds, 3 * seconds, 15 * seconds):
        result = run(time_limit)
        assert result.seconds < time_limit + SLACK
        if result.schedule:
            break
    return result


def marked_processes(mark):
    """Every live process that inherited this test's environment."""
    found = []
    for entry in Path("/proc").glob("[0-9]*/environ"):
        try:
            if f"{MARK}={mark}\0".encode() in entry.read_bytes() and int(entry.parent.name) != os.getpid():
                found.append(int(entry.parent.name))
        except OSError:
            continue
    return found
