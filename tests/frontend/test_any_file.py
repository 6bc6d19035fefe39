"""Every example, as people save it and as accidents leave it."""

import random
import re
import warnings
from contextlib import suppress

import pytest

from jsppr_compile.errors import InputError
from jsppr_compile.frontend.read import read_instance, read_schedule
from jsppr_compile.frontend.write import instance_text
from jsppr_compile.problem.verify import verify
from tests.support import EXAMPLES, PAPER_2X2


def workshop_schedule(path):
    return verify(shop := read_instance(EXAMPLES / "workshop.json"), read_schedule(path, shop))


READERS = {
    "paper_2x2.txt": read_instance,
    "jsplib_4x3.txt": read_instance,
    "ragged_3x3.txt": read_instance,
    "taillard_4x3.txt": read_instance,
    "flexible_3x3.fjs": read_instance,
    "orlib_two_shops.txt": lambda path: read_instance(path, pick="wide"),
    "workshop.json": read_instance,
    "plant.json": read_instance,
    "workshop.csv": lambda path: read_instance(path, limit=50),
    "workshop_limits.csv": lambda path: read_instance(EXAMPLES / "workshop.csv", limits=path),
    "schedules/paper_2x2.txt": lambda path: verify(PAPER_2X2, read_schedule(path, PAPER_2X2)),
    "schedules/workshop.csv": workshop_schedule,
    "schedules/workshop.json": workshop_schedule,
}

WAYS_OF_SAVING = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "line ends converted twice": lambda text: text.replace("\n", "\r\r\n"),
    "blank rows and trailing spaces": lambda text: "\n" + text.replace("\n", " \t\n\n"),
    "tabs": lambda text: re.sub(r"(?<=[0-9]) ", "\t", text),
    "no-break spaces": lambda text: re.sub(r"(?<=[0-9:]) |(?=\n)", "\xa0", text).encode("cp1252"),
    "Ctrl-Z at the end": lambda text: text + "\x1a",
    "a title": lambda text: text if text[0] == "{" else "Plan for week 12, version 3\n\n" + text,
    "capitals": lambda text: re.sub(
        r"(?i)part|job|machine|times|start|limit|instance", lambda word: word[0].upper(), text
    ),
}

SPLINTERS = [
    *"0123456789 \t\n\n,;.\"#-+eE[]{}:/\\|%='",
    *[
        "-1 -1",
        "1e99",
        "1e-99",
        "9" * 40,
        "1,000",
        "1.000",
        "0.0000001",
        "null",
        "true",
        '""',
        "// part 2",
        "Times",
    ],
    *[
        "Machines",
        "instance x",
        "job",
        "start",
        "total",
        " h",
        "\xa0",
        "\xb2",
        "\u0663",
        "\u2028",
        "\x0c",
        "\x1c",
    ],
    *["\\ud800", "// job names: ", "```", "\ufeff", "\x1a", "\x1b[0m"],
]


def damaged(text, chance):
    for _ in range(chance.randint(1, 4)):
        pieces = chance.choice([list(text), re.split(r"(\W)", text), text.splitlines(True)])
        at = chance.randrange(len(pieces) + 1)
        other = chance.choice([[], [chance.choice(SPLINTERS)], chance.choices(pieces or [""])])
        pieces[at : at + chance.choice([0, 1, 1, 1, 2, 5, len(pieces)])] = other
        text = "".join(pieces)
    return text


@pytest.mark.parametrize("way", WAYS_OF_SAVING)
@pytest.mark.parametrize("name", READERS)
def test_an_ordinary_variant_gives_the_clean_result(saved, name, way):
    text = (EXAMPLES / name).read_text()
    clean = READERS[name](saved(text))
    assert READERS[name](saved(WAYS_OF_SAVING[way](text))) == clean


@pytest.mark.parametrize("name", READERS)
def test_a_damaged_file_is_read_or_refused_in_one_line(saved, name, rounds=200):
    chance, text, refused = random.Random(name), (EXAMPLES / name).read_text(), 0
    for _ in range(rounds):
        with warnings.catch_warnings(action="ignore"):
            try:
                found = READERS[name](saved(damaged(text, chance)))
            except InputError as error:
                assert error.path and len(str(error)) < 500 and str(error).isprintable()
                refused += 1
                continue
            if hasattr(found, "jobs"):
                assert read_instance(saved(instance_text(found, "json"))).jobs == found.jobs
    assert 0 < refused < rounds


def test_a_damaged_workbook_is_refused_or_read_unchanged(saved):
    chance, data = random.Random(0), (EXAMPLES / "workshop.xlsx").read_bytes()
    clean = read_instance(saved(data))
    for _ in range(60):
        at = chance.randrange(len(data))
        with suppress(InputError):
            assert (
                read_instance(saved(data[:at] + chance.randbytes(1) + data[at + 1 :]), strict=True) == clean
            )
