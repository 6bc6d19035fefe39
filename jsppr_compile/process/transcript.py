"""What a process prints: split into lines, logged and remembered, all in bounded memory and disk."""

from pathlib import Path

LONGEST_LINE = 1 << 25
LONGEST_LOG = 1 << 29
_TAIL_BYTES = 8192
_TAIL_LINES = 6
_TAIL_WIDTH = 300


class _Stream:
    def __init__(self, longest_line: int) -> None:
        self.end = b""
        self.unfinished = bytearray()
        self._longest_line = longest_line
        self._skipping = False
        self._after_return = False

    def whole_lines(self, chunk: bytes) -> bytes:
        """The lines that this chunk completes. One that is too long to be an answer is dropped."""
        if self._after_return:
            chunk = chunk.removeprefix(b"\n")
        self._after_return = chunk.endswith(b"\r")
        chunk = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        self.end = (self.end + chunk)[-_TAIL_BYTES:]
        if self._skipping:
            _, newline, chunk = chunk.partition(b"\n")
            self._skipping = not newline
        cut = chunk.rfind(b"\n") + 1
        lines = b""
        if cut:
            lines, self.unfinished = bytes(self.unfinished) + chunk[:cut], bytearray()
        self.unfinished += chunk[cut:]
        if len(self.unfinished) > self._longest_line:
            self.unfinished, self._skipping = bytearray(), True
        return lines

    def tail(self) -> str:
        lines = [line.rstrip() for line in self.end.decode(errors="replace").expandtabs().splitlines()]
        # A solver's bytes must not steer the user's terminal.
        return "\n".join(
            "".join(letter if letter.isprintable() else "?" for letter in line[:_TAIL_WIDTH])
            for line in [line for line in lines if line not in ("", "c")][-_TAIL_LINES:]
        )


class Transcript:
    """The log gets whole lines of either stream, so that `decode` can read it later."""

    def __init__(self, log: Path | None, longest_line: int) -> None:
        self.output, self.errors = _Stream(longest_line), _Stream(1 << 16)
        self._room = LONGEST_LOG
        self._log = None
        if log is not None:
            log.parent.mkdir(parents=True, exist_ok=True)
            self._log = log.open("ab")

    def __enter__(self) -> "Transcript":
        return self

    def __exit__(self, *_: object) -> None:
        if self._log:
            self._log.close()

    def add_output(self, chunk: bytes) -> list[str]:
        lines = self.output.whole_lines(chunk)
        self._write(lines)
        return [line + "\n" for line in lines.decode(errors="replace").split("\n")[:-1]]

    def add_errors(self, chunk: bytes) -> None:
        self._write(self.errors.whole_lines(chunk))

    def finish(self) -> list[str]:
        """The last line of output, if it was cut off."""
        if self.errors.unfinished:
            self._write(bytes(self.errors.unfinished) + b"\n")
        self._write(bytes(self.output.unfinished))
        return [self.output.unfinished.decode(errors="replace")] if self.output.unfinished else []

    def _write(self, lines: bytes) -> None:
        if self._log and self._room > 0 and lines:
            self._room -= len(lines)
            self._log.write(lines if self._room > 0 else b"c the log is cut off here: it grew too long\n")
            self._log.flush()
