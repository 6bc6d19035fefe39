"""The one way to run a process: on time, within its memory, with its output streamed and no orphan left."""

import contextlib
import marshal
import os
import selectors
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Literal

from jsppr_compile.process.transcript import LONGEST_LINE, Transcript

GRACE = 1.0  # seconds from the signal that asks a solver for its best to SIGKILL
_REAPER = str(Path(__file__).with_name("reaper.py"))


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """How a process ended, which says nothing about its answer.

    `returncode` is minus the signal that killed it, if one did, and 127 if it could not be started.
    `stopped_by` is None if it ended unasked. `peak_memory` is in bytes. `output` and `errors` are the
    last lines of its two streams.
    """

    returncode: int
    stopped_by: Literal["time-limit", "memory-limit", "interrupted"] | None
    seconds: float
    cpu_seconds: float
    peak_memory: int
    output: str
    errors: str

    @property
    def crashed(self) -> bool:
        """It could not start, or died of a signal. A wrapper script passes that on as a code from 126 up."""
        return self.stopped_by is None and not 0 <= self.returncode < 126

    @property
    def tail(self) -> str:
        return f"{self.output}\n{self.errors}".strip("\n")

    def describe(self) -> str:
        """Follows the program's name in a message."""
        if self.stopped_by == "interrupted":
            return "was interrupted"
        if self.stopped_by:
            return f"reached the {self.stopped_by.replace('-', ' ')}"
        if self.returncode < 0:
            return f"was killed by signal {-self.returncode} ({signal.strsignal(-self.returncode)})"
        return f"exited with code {self.returncode}"


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="jsppr-", ignore_cleanup_errors=True) as folder:
        yield Path(folder).absolute()


def module_command(module: str, *arguments: str | os.PathLike[str]) -> list[str]:
    """Runs one of our modules. With -P, no file in the current folder can stand in for a library."""
    return [sys.executable, "-P", "-m", f"jsppr_compile.{module}", *(os.fspath(each) for each in arguments)]


def module_environment() -> dict[str, str]:
    """Lets a `module_command` import what we can, from whatever folder it runs in."""
    return {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}


def run_process(
    arguments: Sequence[str | os.PathLike[str]],
    *,
    read: Callable[[Iterator[str]], object] | None = None,
    deadline: float | None = None,
    stop: threading.Event | None = None,
    stop_signal: int | None = signal.SIGTERM,
    grace: float = GRACE,
    memory_limit: int | None = None,
    folder: Path | None = None,
    scratch: Path | None = None,
    environment: Mapping[str, str] | None = None,
    standard_input: Path | None = None,
    log: Path | None = None,
    longest_line: int = LONGEST_LINE,
) -> Outcome:
    """Runs a command, without a shell, in `folder`. When this returns or raises, all its processes are gone.

    `read` gets the lines of standard output as they come, each with its "\\n" unless it was cut off. Both
    streams are appended to `log`. At the `deadline` (`time.monotonic`), when `stop` is set, or above
    `memory_limit` resident bytes, the tree gets `stop_signal`, and SIGKILL `grace` seconds later.
    `environment` adds to ours. `scratch` is a temporary folder of the caller's: it is the command's TMPDIR,
    and is removed even if we are killed.
    """
    started = time.monotonic()
    request = {
        "arguments": [os.fspath(argument) for argument in arguments],
        "environment": {**os.environ, **({"TMPDIR": str(scratch)} if scratch else {}), **(environment or {})},
        "input": os.path.abspath(standard_input or os.devnull),
        "folder": folder and str(folder),
        "scratch": scratch and str(scratch),
        "deadline": deadline,
        "memory_limit": memory_limit,
        "stop_signal": stop_signal and int(stop_signal),
        "grace": grace,
    }
    with Transcript(log, longest_line) as transcript, _Reaper(marshal.dumps(request)) as reaper:
        if stop is not None:
            threading.Thread(target=reaper.stop_when, args=(stop,), daemon=True).start()
        lines = reaper.lines(transcript)
        if read is not None:
            read(line for line in lines)  # a reader that closes its iterator must not end ours
        for _ in lines:
            pass
        # A reaper that was itself killed reports nothing, and its solver has died with it.
        report = marshal.loads(reaper.report) if reaper.report else (-signal.SIGKILL, None, 0.0, 0)
    returncode, stopped_by, cpu_seconds, peak_memory = report
    return Outcome(
        returncode=returncode,
        stopped_by=stopped_by,
        seconds=time.monotonic() - started,
        cpu_seconds=cpu_seconds,
        peak_memory=peak_memory,
        output=transcript.output.tail(),
        errors=transcript.errors.tail(),
    )


class _Reaper:
    """Our end of `reaper.py`."""

    def __init__(self, request: bytes) -> None:
        self.report = b""
        self._lock = threading.Lock()
        self._reports, writer = os.pipe()
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-I", "-S", _REAPER, str(writer)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                pass_fds=[writer],
                start_new_session=True,
            )
        finally:
            os.close(writer)
        assert self._process.stdin and self._process.stdout and self._process.stderr
        self._requests: IO[bytes] = self._process.stdin
        self._output, self._errors = self._process.stdout.fileno(), self._process.stderr.fileno()
        self._send(len(request).to_bytes(8) + request)

    def __enter__(self) -> "_Reaper":
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock, contextlib.suppress(BrokenPipeError):
            self._requests.close()  # on this the reaper kills whatever still runs
        with self._process:
            self._process.wait()
        os.close(self._reports)

    def stop_when(self, stop: threading.Event) -> None:
        # The time-out only lets this thread end after the process has: `stop` wakes it at once.
        while not self._requests.closed:
            if stop.wait(0.5):
                self._send(b"!")
                return

    def lines(self, transcript: Transcript) -> Iterator[str]:
        with selectors.DefaultSelector() as selector:
            for source in (self._output, self._errors, self._reports):
                selector.register(source, selectors.EVENT_READ)
            # Once the reaper has gone, take what is waiting, but do not wait for anything that escaped it.
            while ready := selector.select(None if self._reports in selector.get_map() else 0):
                for key, _ in ready:
                    if not (chunk := os.read(key.fd, 1 << 16)):
                        selector.unregister(key.fd)
                    elif key.fd == self._output:
                        yield from transcript.add_output(chunk)
                    elif key.fd == self._errors:
                        transcript.add_errors(chunk)
                    else:
                        self.report += chunk
        yield from transcript.finish()

    def _send(self, message: bytes) -> None:
        with self._lock, contextlib.suppress(BrokenPipeError):
            if not self._requests.closed:
                self._requests.write(message)
                self._requests.flush()
