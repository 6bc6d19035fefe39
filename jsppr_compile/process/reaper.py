"""Stands between us and a solver, and ends the solver's whole process tree whatever becomes of us.

It runs as a script in a session of its own, and adopts every descendant that loses its parent. A byte on its
standard input asks it to stop the solver; the end of that input means that we are gone. It imports little,
since every run waits for it to start.
"""

import ctypes
import errno
import marshal
import os
import resource
import select
import signal
import sys
import time
from typing import Any, NoReturn

PR_SET_PDEATHSIG = 1
PR_SET_CHILD_SUBREAPER = 36
MEMORY_INTERVAL = 0.05  # no event announces that a process has grown
LINGER = 0.3  # seconds for what outlives a solver, such as a `tee`, to pass on its output
PASSED_ON = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class Reaper:
    def __init__(self, request: dict[str, Any]) -> None:
        self.request = request
        self.returncode: int | None = None
        self.peak_memory = 0
        self.abandoned = False
        self.signals = _signal_pipe()
        _prctl(PR_SET_CHILD_SUBREAPER, 1)
        self.solver = os.fork() or _become(request)
        # Only the solver's tree may hold the pipes, so that they close when it is gone.
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)

    def watch(self) -> str | None:
        """Waits for the solver to end, or for a reason to stop it, which it returns."""
        deadline, memory_limit = self.request["deadline"], self.request["memory_limit"]
        while self.returncode is None:
            pauses = [] if memory_limit is None else [MEMORY_INTERVAL]
            if deadline is not None:
                pauses.append(deadline - time.monotonic())
            if self._wait(min(pauses, default=None)):
                return "interrupted"
            if self.returncode is None and deadline is not None and time.monotonic() >= deadline:
                return "time-limit"
            if memory_limit is not None:
                self.peak_memory = max(self.peak_memory, sum(descendants(os.getpid()).values()))
                if self.peak_memory > memory_limit:
                    return "memory-limit"
        return None

    def ask_to_stop(self, grace: float) -> None:
        if self.request["stop_signal"] is not None:
            self._signal_all(self.request["stop_signal"])
        # A wrapper script may die at once, while the solver under it still writes its best.
        self.wait_for_all(grace)

    def wait_for_all(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        while self._reap() and time.monotonic() < until:
            if self.abandoned:  # nobody reads an answer now, but a moment lets it remove half-written files
                until = min(until, time.monotonic() + LINGER)
            self._wait(until - time.monotonic())

    def kill(self) -> None:
        self._signal_group(signal.SIGKILL)
        while self._reap():
            self._signal_all(signal.SIGKILL)
            self._wait(0.05)

    def _wait(self, seconds: float | None) -> bool:
        """Sleeps until something happens, and says whether that was a request to stop."""
        sources = [self.signals] if self.abandoned else [self.signals, 0]
        ready, _, _ = select.select(sources, [], [], None if seconds is None else min(max(seconds, 0), 86400))
        asked = 0 in ready
        if asked and not os.read(0, 64):
            self.abandoned = True
        if self.signals in ready:
            asked |= any(number in PASSED_ON for number in os.read(self.signals, 4096))
        self._reap()
        return asked

    def _reap(self) -> bool:
        """Collects the children that have ended, and says whether any is left."""
        try:
            while (ended := os.waitpid(-1, os.WNOHANG))[0]:
                if ended[0] == self.solver:
                    self.returncode = os.waitstatus_to_exitcode(ended[1])
        except ChildProcessError:
            return False
        return True

    def _signal_all(self, number: int) -> None:
        # Each gets it once: many solvers take a second signal as a demand to exit at once.
        for pid in descendants(os.getpid()):
            try:
                os.kill(pid, number)
            except OSError:
                continue

    def _signal_group(self, number: int) -> None:
        try:
            os.killpg(self.solver, number)
        except OSError:
            return


def descendants(root: int) -> dict[int, int]:
    """Every process under `root`, with its resident bytes."""
    children: dict[int, list[tuple[int, int]]] = {}
    for pid, parent, memory in _listed_in_proc() if os.path.exists("/proc/self/stat") else _listed_by_ps():
        children.setdefault(parent, []).append((pid, memory))
    found = children.pop(root, [])
    for pid, _ in found:
        found += children.pop(pid, [])
    return dict(found)


def _listed_in_proc() -> list[tuple[int, int, int]]:
    processes = []
    for name in filter(str.isdigit, os.listdir("/proc")):
        try:
            with open(f"/proc/{name}/stat", "rb", buffering=0) as file:
                fields = file.read(4096).rpartition(b")")[2].split()
            processes.append((int(name), int(fields[1]), int(fields[21]) * resource.getpagesize()))
        except (OSError, IndexError):
            continue  # it has just ended
    return processes


def _listed_by_ps() -> list[tuple[int, int, int]]:
    with os.popen("exec ps -A -o pid= -o ppid= -o rss=") as listing:
        return [(int(pid), int(parent), int(size) * 1024) for pid, parent, size in map(str.split, listing)]


def _signal_pipe() -> int:
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    signal.set_wakeup_fd(writer, warn_on_full_buffer=False)
    for number in (signal.SIGCHLD, *PASSED_ON):
        signal.signal(number, lambda *_: None)
    signal.pthread_sigmask(signal.SIG_SETMASK, ())
    return reader


def _become(request: dict[str, Any]) -> NoReturn:
    try:
        signal.set_wakeup_fd(-1)
        # Our caller may ignore these, and the solver would inherit that.
        for number in signal.valid_signals() - {signal.SIGKILL, signal.SIGSTOP}:
            signal.signal(number, signal.SIG_DFL)
        if request["stop_signal"] not in (None, signal.SIGTERM):
            # Slurm sends SIGTERM to every process, and this solver would die of it before it got its own.
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
        os.setpgid(0, 0)
        _prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        os.dup2(os.open(request["input"], os.O_RDONLY), 0)
        if request["folder"] is not None:
            os.chdir(request["folder"])
        os.execvpe(request["arguments"][0], request["arguments"], request["environment"])
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        if isinstance(error, FileNotFoundError) and os.path.isfile(request["arguments"][0]):
            cause = "its interpreter was not found; check its #! line, also for a Windows line end"
        elif getattr(error, "errno", None) == errno.ENOEXEC:
            cause = "it is neither a program for this machine nor a script with a #! line"
        os.write(2, os.fsencode(f"cannot start {request['arguments'][0]}: {cause}\n"))
    finally:
        os._exit(127)


def _prctl(option: int, value: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(option, *map(ctypes.c_ulong, (value, 0, 0, 0)))


def main() -> None:
    report = int(sys.argv[1])
    os.set_inheritable(report, False)
    with open(0, "rb", buffering=0, closefd=False) as source:
        size = int.from_bytes(source.read(8))
        message = b""
        while len(message) < size and (part := source.read(size - len(message))):
            message += part
    request = marshal.loads(message)
    reaper = Reaper(request)
    try:
        stopped_by = reaper.watch()
        if stopped_by is None:
            reaper.wait_for_all(LINGER)
        else:
            reaper.ask_to_stop(request["grace"] / (5 if stopped_by == "memory-limit" else 1))
    finally:
        reaper.kill()
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    peak_memory = max(reaper.peak_memory, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
    try:
        os.write(report, marshal.dumps((reaper.returncode, stopped_by, sum(usage[:2]), peak_memory)))
    except BrokenPipeError:
        if request["scratch"] is not None:
            import shutil

            shutil.rmtree(request["scratch"], ignore_errors=True)
    os._exit(0)


if __name__ == "__main__":
    main()
