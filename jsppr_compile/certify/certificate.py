"""The files of a certificate, and every check on them but that of the proof."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from jsppr_compile.certify import plain_3
from jsppr_compile.certify.dimacs import ENCODINGS, encoding_for, read_hints, refutation_cnf
from jsppr_compile.errors import InputError, WrongAnswerError
from jsppr_compile.files.bundle import Bundle, sha256
from jsppr_compile.files.reading import read_text
from jsppr_compile.files.strict_json import strict_json
from jsppr_compile.files.writing import write_atomically
from jsppr_compile.frontend.instances.json_instance import instance_from_json
from jsppr_compile.frontend.read import read_schedule
from jsppr_compile.frontend.write import instance_text, write_schedule
from jsppr_compile.problem.instance import Instance
from jsppr_compile.problem.result import Result
from jsppr_compile.problem.schedule import Schedule
from jsppr_compile.problem.verify import verify

CERTIFICATE = Bundle("certificate", version=2)
INSTANCE, SCHEDULE, FORMULA, PROOF = "instance.json", "schedule.json", "formula.cnf", "proof.drat"
FILES = [CERTIFICATE.index_name, INSTANCE, SCHEDULE, FORMULA, PROOF]


@dataclass(frozen=True)
class Statement:
    """What a certificate says: this schedule is optimal or, without one, the instance has none."""

    instance: Instance
    schedule: Schedule | None
    hinted: bool

    @property
    def horizon(self) -> int:
        """By when no schedule may end."""
        return self.schedule.makespan(self.instance) - 1 if self.schedule else self.instance.safe_horizon

    def fields(self) -> dict[str, object]:
        return {
            "status": "optimal" if self.schedule else "infeasible",
            "makespan": self.instance.user_time(self.horizon + 1) if self.schedule else None,
            "encoding": (plain_3 if self.hinted else encoding_for(self.instance)).NAME,
        }


def seal(folder: Path, result: Result, *, hinted: bool, prover: str, checker: str) -> None:
    """Completes a folder that holds the formula and its checked proof."""
    write_atomically(folder / INSTANCE, [instance_text(result.instance, "json").encode()])
    if result.schedule:
        write_schedule(result, folder / SCHEDULE)
    statement = Statement(result.instance, result.schedule, hinted)
    fields = statement.fields() | {"prover": prover, "checker": checker}
    CERTIFICATE.write_index(folder, fields, version=encoding_for(result.instance).VERSION)


def read_statement(folder: Path) -> Statement:
    """Raises `WrongAnswerError` unless all files are there and the schedule is feasible.

    The checksums only show a change early. Nothing rests on them, or on anything else in the index.
    """
    index = CERTIFICATE.read_index(folder)
    if str(index.get("encoding")) not in ENCODINGS:
        raise InputError(
            f"this release does not know the encoding {index.get('encoding')!r}; upgrade jsppr-compile",
            path=folder / CERTIFICATE.index_name,
        )
    has_schedule = index.get("status") != "infeasible"
    for name in (INSTANCE, FORMULA, PROOF, *[SCHEDULE] * has_schedule):
        if not (folder / name).is_file():
            raise rejection(folder, f"{name} is missing")
        if sha256(folder / name) != index["sha256"].get(name):
            raise rejection(folder, f"{name} was changed: its checksum differs")
    try:
        instance = instance_from_json(strict_json(read_text(folder / INSTANCE)))
        schedule = read_schedule(folder / SCHEDULE, instance) if has_schedule else None
        violations = verify(instance, schedule).violations if schedule else ()
    except (ValueError, RecursionError) as error:
        raise rejection(folder, f"its instance or schedule cannot be read: {error}") from None
    if violations:
        raise rejection(folder, f"its schedule is not feasible; {violations[0].describe(instance)}")
    statement = Statement(instance, schedule, hinted=index["encoding"] == plain_3.NAME)
    for key, value in statement.fields().items():
        if index.get(key) != value:
            raise rejection(folder, f"it states the {key} {index.get(key)}, but its files give {value}")
    return statement


def require_formula_of(
    statement: Statement, folder: Path, max_size: int, pulse: Callable[[], object]
) -> None:
    hints = read_hints(folder / FORMULA, pulse) if statement.hinted else None
    try:
        chunks = refutation_cnf(statement.instance, statement.horizon, max_size, pulse, hints)
    except plain_3.BadHintError as error:
        raise rejection(folder, f"{FORMULA} is not a CNF of this instance: {error}") from None
    with (folder / FORMULA).open("rb") as file:
        if any(file.read(len(chunk)) != chunk for chunk in chunks) or file.read(1):
            horizon = statement.instance.user_time(statement.horizon)
            raise rejection(folder, f"{FORMULA} is not the CNF of this instance at horizon {horizon}")


def rejection(folder: Path, reason: str) -> WrongAnswerError:
    return WrongAnswerError(f"{folder}: the certificate is rejected: {reason}")
