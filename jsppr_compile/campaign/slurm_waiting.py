"""Submits runs and waits for them, for a command whose next runs depend on these."""

import time
from collections.abc import Callable, Sequence

from jsppr_compile.campaign.folder import BatchFolder
from jsppr_compile.campaign.plan import Run
from jsppr_compile.campaign.results import is_complete
from jsppr_compile.campaign.slurm import submit
from jsppr_compile.campaign.slurm_commands import SlurmError, named_clusters
from jsppr_compile.campaign.slurm_queue import read_queue
from jsppr_compile.campaign.slurm_script import SlurmOptions

# The pause between two looks at the queue is a tenth of the time waited so far, within these limits.
_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.5, 60
# A shared file system may show a result some time after its task has left the queue.
_FILE_SYSTEM_LAG = 30
_LONGEST_OUTAGE = 600


def run_on_slurm(
    folder: BatchFolder,
    runs: Sequence[Run],
    options: SlurmOptions,
    *,
    on_done: Callable[[Run], object],
    say: Callable[[str], object],
) -> None:
    """Returns when every run is complete or has left the queue. None is submitted twice."""
    jobs = submit(folder, runs, options).jobs
    say(
        f"waiting for {len(runs)} runs"
        + (f", submitted as job {' and '.join(jobs)}" if jobs else " in the queue")
    )
    waiting = list(runs)
    started = last_queued = last_heard = time.monotonic()
    while True:
        time.sleep(min(max(_SHORTEST_PAUSE, (time.monotonic() - started) / 10), _LONGEST_PAUSE))
        for run in [run for run in waiting if is_complete(folder, run)]:
            waiting.remove(run)
            on_done(run)
        if not waiting or last_heard - last_queued > _FILE_SYSTEM_LAG:
            return
        try:
            queued = read_queue(folder, named_clusters(options)).runs["solve"]
        except SlurmError:
            if time.monotonic() - last_heard > _LONGEST_OUTAGE:
                raise
            continue
        last_heard = time.monotonic()
        if any(run.id in queued for run in waiting):
            last_queued = last_heard
