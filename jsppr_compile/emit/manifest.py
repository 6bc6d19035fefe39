"""The comments by which an artifact decodes itself: JSON, cut into short lines behind a fixed word."""

import json
import os
import re
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import islice
from typing import Any

from jsppr_compile.emit.options import Options
from jsppr_compile.errors import InputError
from jsppr_compile.files.reading import read_lines
from jsppr_compile.files.versions import require_known_version
from jsppr_compile.frontend.instances.json_instance import instance_from_json, instance_to_json
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.schedule import Schedule
from jsppr_compile.version import __version__

MANIFEST_VERSION = 2
WORD = "jsppr-manifest"
WIDTH = 74
# A manifest starts within this many lines, so a large foreign file is refused without being read.
MOST_LINES_BEFORE = 2000

_LINE = re.compile(rf"\s*(?:c|\*|\\|%)\s*{WORD}\s+(.*\S)")
# Characters that mean something to some reader of comments. In JSON they can only stand inside a string.
_UNSAFE = re.compile(r'[^\w{}\[\]",:.\\-]|-(?=-)')


@dataclass(frozen=True, kw_only=True)
class Manifest:
    """`horizon` and `lower_bound` are in ticks. One unit of a start in the file is `time_unit` ticks.

    `variables` is described by `Body`. `heuristic` is a verified schedule that was known when compiling.
    """

    instance: Instance
    options: Options
    horizon: int
    lower_bound: int = 0
    time_unit: int = 1
    variables: dict[str, Any]
    heuristic: Schedule | None = None
    release: str = __version__

    def schedule(self, starts: Sequence[int], choices: Sequence[int] | None = None) -> Schedule:
        return schedule_of(self.instance, self.time_unit, starts, choices)

    def to_json(self) -> dict[str, Any]:
        """It has the version of its instance, so that older releases read all that they can."""
        instance, choices = instance_to_json(self.instance), self.heuristic and self.heuristic.choices
        return {
            "format": WORD,
            "version": instance["version"],
            "release": self.release,
            "options": asdict(self.options),
            "horizon": self.horizon,
            "lower_bound": self.lower_bound,
            "time_unit": self.time_unit,
            "instance": instance,
            "variables": self.variables,
            "heuristic": list(map(list, self.heuristic.starts)) if self.heuristic else None,
        } | ({"heuristic_choices": list(map(list, choices))} if choices else {})

    @staticmethod
    def from_json(document: dict[str, Any]) -> "Manifest":
        require_known_version(WORD, document["version"], MANIFEST_VERSION)
        options, heuristic = document["options"], document["heuristic"]
        return Manifest(
            instance=instance_from_json(document["instance"]),
            options=Options(options["format"], options["encoding"], options["dialect"], options["decision"]),
            horizon=document["horizon"],
            lower_bound=document["lower_bound"],
            time_unit=document["time_unit"],
            variables=document["variables"],
            heuristic=Schedule(starts=heuristic, choices=document.get("heuristic_choices"))
            if heuristic
            else None,
            release=document["release"],
        )

    def comments(self) -> list[str]:
        """Lines of plain ASCII, without a comment sign."""
        text = json.dumps(document := self.to_json(), separators=(",", ":"))
        text = _UNSAFE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)
        pieces = [text[start : start + WIDTH] for start in range(0, len(text), WIDTH)]
        return [f"{WORD} {line}" for line in (f"version {document['version']}", *pieces, f"end {_crc(text)}")]


def schedule_of(
    instance: Instance, time_unit: int, starts: Sequence[int], choices: Sequence[int] | None
) -> Schedule:
    """A solver's starts and choices, job after job, as a schedule of the instance."""
    if len(starts) != instance.operation_count:
        raise InputError(
            f"the output does not belong to this artifact: it has {len(starts)} start times "
            f"for {instance.operation_count} operations"
        )
    if choices is not None:
        counts = [len(operation.ways) for job in instance.jobs for operation in job]
        if len(choices) != len(counts) or not all(0 <= c < n for c, n in zip(choices, counts, strict=True)):
            raise InputError(
                "the output does not belong to this artifact: its choices are not among the alternatives"
            )

    def by_job(values: Iterator[int]) -> tuple[tuple[int, ...], ...]:
        return tuple(tuple(islice(values, len(job))) for job in instance.jobs)

    ticks = (int(start) * time_unit for start in starts)
    return Schedule(starts=by_job(ticks), choices=by_job(iter(choices)) if choices else None)


def read_manifest(path: str | os.PathLike[str]) -> Manifest:
    """Reads no further into the artifact than its manifest."""
    pieces: list[str] = []
    for number, line in _manifest_lines(path):
        try:
            match line.split():
                case ["version", version]:
                    require_known_version(WORD, int(version), MANIFEST_VERSION)
                case ["end", crc] if crc == _crc(text := "".join(pieces)):
                    return Manifest.from_json(json.loads(text))
                case [piece]:
                    pieces.append(piece)
                case _:
                    break
        except InputError as error:
            raise InputError(error.cause, path=path, line=number) from None
        except (KeyError, TypeError, ValueError):
            break
    if pieces:
        raise InputError("its manifest was changed or cut off; compile the instance again", path=path)
    raise InputError(
        f"there are no '{WORD}' comments here; give the file that jsppr-compile wrote, comments included, "
        "and then the solver's output",
        path=path,
    )


def _manifest_lines(path: str | os.PathLike[str]) -> Iterator[tuple[int, str]]:
    last = 0
    for number, line in enumerate(read_lines(path), 1):
        if found := _LINE.match(line):
            last = number
            yield number, found[1]
        elif number - last > MOST_LINES_BEFORE:
            return


def _crc(text: str) -> str:
    return f"{zlib.crc32(text.encode()):08x}"
