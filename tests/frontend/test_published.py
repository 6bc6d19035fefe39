import subprocess
import sys
import warnings

import pytest

from jsppr_compile.errors import InputError, JspprWarning
from jsppr_compile.frontend.read import read_instance
from tests.support import EXAMPLES, PAPER_2X2, public_data, run_cli

PAPER = (EXAMPLES / "paper_2x2.txt").read_text()


def with_line(number, text):
    lines = PAPER.split("\n")
    lines[number - 1] = text
    return "\n".join(lines)


def test_reads_the_papers_example():
    assert read_instance(EXAMPLES / "paper_2x2.txt") == PAPER_2X2


def test_reads_all_35_and_warns_about_ten():
    warned = 0
    for path in (paths := sorted(public_data("jsppr").iterdir())):
        with warnings.catch_warnings(record=True, action="always") as caught:
            instance = read_instance(path)
        assert instance.name.endswith(f"_{len(instance.jobs)}x{instance.machines}")
        warned += bool(caught)
    assert (len(paths), warned) == (35, 10)


def test_values_belong_to_their_machine_not_their_place(saved):
    assert read_instance(saved(with_line(5, "1 21 0 17"), "paper_2x2.txt")) == PAPER_2X2


def test_a_stray_pair_warns_with_its_line_and_strict_refuses_it(saved):
    path = saved(with_line(5, "0 17 4 16 1 21"), "paper_2x2.txt")
    with pytest.warns(JspprWarning, match="line 5: stray pair '4 16'"):
        assert read_instance(path) == PAPER_2X2
    done = run_cli("verify", path, EXAMPLES / "schedules/paper_2x2.txt", "--strict")
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith(f"error: {path}, line 5: stray pair") and done.stderr.count("\n") == 1


@pytest.mark.parametrize(
    ("line", "text", "message"),
    [
        (1, "0 2 124", "line 1: .*at least one job"),
        (1, "2 2 -1", "line 1: .*negative"),
        (1, "3 2 124", "line 4: expected route 3 of 3"),
        (1, "1 2 124", "line 3: expected '// part 1'"),
        (1, "1000000000 2 124", "line 1: the header promises 1,000,000,000 jobs"),
        (2, "0 89 1", "line 2: a value is missing"),
        (2, "0 89", "line 5: .*missing from route 1"),
        (2, "0 -89 1 35", "line 2: .*negative"),
        (2, "0 89 2 35", "line 2: machine 2 does not exist"),
        (2, "0 8x9 1 35", "line 2: .*'8x9'"),
        (2, "0 8_9 1 35", "line 2: .*'8_9'"),
        (2, "0 89.5 1 35", "line 2: 89.5 is not a whole number"),
        (2, "0 89.000 1 35", "line 2: 89.000 may mean 89000"),
        (2, "0 1000000001 1 35", "line 2: .*above the most supported"),
        (5, "0 17", "line 5: the nominal power on machine 1 is missing"),
        (5, "0 17 4 21", "line 5: the nominal power on machine 1 is missing"),
        (5, "0 17 1 21 1 22", "line 5: the pair '1 22' has no operation"),
        (7, "// part 3", "line 7: expected '// part 2'"),
        (11, "0 90 1 10", "line 11: a peak of 90 is longer than its operation"),
        (14, "6", "line 21: .*follows the 6 steps"),
        (14, "8", "line 21: the file is cut off"),
        (15, "1 84", "line 15: the limit begins at time 1"),
        (17, "44 5", "line 17: the limit's times are out of order"),
        (17, "89", "line 17: a value is missing"),
        (17, "89 -5", "line 17: the limit is negative"),
    ],
)
def test_a_mistake_is_named_with_its_line(saved, line, text, message):
    with pytest.raises(InputError, match=f"shop, {message}"):
        read_instance(saved(with_line(line, text)))


def test_no_cut_passes_in_silence(saved):
    for length in range(len(PAPER)):
        with pytest.raises(InputError):
            read_instance(saved(PAPER[:length]), strict=True)


def test_a_file_cut_before_part_1_is_not_taken_for_a_classic_shop(saved):
    path = saved(PAPER[: PAPER.index("//")])
    with pytest.raises(InputError, match="line 3: the file is cut off: it ends before part 1"):
        read_instance(path)
    assert not read_instance(path, layout="jsplib").limits


def test_a_last_number_that_may_be_cut_is_read_with_a_warning(saved):
    with pytest.warns(JspprWarning, match="line 21: .*cut off inside its last number, 75"):
        assert read_instance(saved(PAPER.rstrip(), "paper_2x2.txt")) == PAPER_2X2


@pytest.mark.parametrize("separator", ",;")
def test_reads_a_file_that_went_through_a_spreadsheet(saved, separator):
    lines = [f'"{line}"' if "/" in line else line.replace(" ", separator) for line in PAPER.splitlines()]
    assert read_instance(saved(f"{separator}\n".join([*lines, ""]), "paper_2x2.csv")) == PAPER_2X2


def test_a_given_limit_replaces_the_files():
    [step] = read_instance(EXAMPLES / "paper_2x2.txt", limit=50).limits
    assert (step.start, step.limit) == (0, 50)


def test_reading_imports_nothing_heavy():
    code = "import sys, jsppr_compile.frontend.read as r; r.read_instance(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code, EXAMPLES / "paper_2x2.txt"], text=True)
    assert not {"numpy", "openpyxl", "gzip", "jsppr_compile.frontend.tables.table"} & set(modules.split())
