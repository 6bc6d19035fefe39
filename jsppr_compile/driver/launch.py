"""Runs a process for a search: within its time and memory, into its journal, and with its files kept."""

import re
import textwrap
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from jsppr_compile.driver.context import Context, Ended
from jsppr_compile.process.runner import Outcome, run_process, scratch_folder

# A scheduler signals the solver and us at the same moment, and the solver may well react first.
SIGNAL_LAG = 0.2

_journal_lock = threading.Lock()


@contextmanager
def run_folder(context: Context) -> Iterator[Path]:
    with scratch_folder() as folder:
        context.folders.add(folder)
        try:
            yield folder
        finally:
            context.folders.discard(folder)


def launch(context: Context, arguments: Sequence[str], scratch: Path, **options: Any) -> Outcome:
    journal = context.journal
    journal.commands.append(list(arguments))
    outcome = run_process(
        arguments,
        deadline=context.deadline,
        stop=context.stop,
        memory_limit=context.memory_limit,
        folder=scratch,
        scratch=scratch,
        log=journal.log,
        **options,
    )
    with _journal_lock:
        journal.cpu_seconds += outcome.cpu_seconds
        journal.peak_memory = max(journal.peak_memory, outcome.peak_memory)
    return outcome


def unanswered(context: Context, outcome: Outcome, who: str, cause: str | None = None) -> Ended:
    """The ending of a process that left the question open. A failure carries the end of its output."""
    if outcome.stopped_by == "memory-limit":
        assert context.memory_limit is not None
        return Ended(
            "memory-limit", f"{who} reached the memory limit of {context.memory_limit / 2**20:.0f} MiB"
        )
    if outcome.stopped_by:
        return Ended(outcome.stopped_by)
    context.stop.wait(SIGNAL_LAG)
    said = (
        f". Its last words:\n{textwrap.indent(outcome.tail, '  ')}"
        if outcome.tail
        else ", and printed nothing"
    )
    return Ended("failed", f"{who} {outcome.describe()}{f' {cause}' if cause else ''}{said}")


def kept_path(context: Context, ending: str) -> Path:
    """Names come from users' files, and must not lead out of the folder."""
    assert context.keep is not None
    # A file system counts a name's length in bytes.
    name = context.instance.name.encode(errors="replace")[:150].decode(errors="ignore")
    return context.keep / re.sub(r"[/\\:\0]", "_", f"{name}.{ending}")


def keep_file(context: Context, path: Path, ending: str) -> None:
    if context.keep is None:
        return
    from jsppr_compile.files.writing import write_atomically

    with path.open("rb") as file:
        write_atomically(kept_path(context, ending), iter(partial(file.read, 1 << 20), b""))
