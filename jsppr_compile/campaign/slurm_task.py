"""What an array's script runs on a node: `python -m jsppr_compile.campaign.slurm_task FOLDER ARRAY INDEX`."""

import sys

from jsppr_compile.campaign.attempt import attempt, compile_artifacts
from jsppr_compile.campaign.folder import BatchFolder
from jsppr_compile.campaign.slurm_script import read_tasks
from jsppr_compile.errors import InputError, JspprError
from jsppr_compile.process.signals import stop_on_signals


def run_task(folder: BatchFolder, array: str, index: int) -> None:
    stage, tasks = read_tasks(folder, array)
    if index >= len(tasks):
        raise InputError(
            f"{array} has the tasks 0 to {len(tasks) - 1}, not {index}; mend the script's --array"
        )
    runs = folder.find(tasks[index])
    with stop_on_signals() as stop:
        if stage == "compile":
            compile_artifacts(folder, runs, stop)
            return
        for run in runs:
            if not stop.is_set():
                print(f"{run.describe()}: {folder.log_path(run)}", flush=True)
                attempt(folder, run, stop)


if __name__ == "__main__":
    try:
        run_task(BatchFolder(sys.argv[1]), sys.argv[2], int(sys.argv[3]))
    except JspprError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(error.exit_code)
