"""The flexible job-shop layout, with and without setups."""

import pytest

from jsppr_compile import InputError, read_instance, solve
from jsppr_compile.errors import JspprWarning
from tests.brute_force import optimum
from tests.support import public_data

JOBS = "2  2 1 4 2 6  1 2 3\n1  1 1 5\n"
SETUPS = "\n9 1000000 2\n1000000 1000000 1000000\n7 1000000 9\n9 1 1000000\n0 9 1000000\n0 0 0\n"


def routes(shop):
    return [[[(way.machine, way.duration) for way in each.ways] for each in job] for job in shop.jobs]


@pytest.mark.parametrize("header", ["2 2", "2 2 1", "2\t2\t1.33", "2 2 1,33", "# a title\n2 2 1.3 # mean"])
def test_it_is_known_by_its_content_whatever_the_mean(saved, header):
    shop = read_instance(saved(f"{header}\n{JOBS}"))
    assert routes(shop) == [[[(0, 4), (1, 6)], [(1, 3)]], [[(0, 5)]]]
    assert (shop.machine_names, shop.rules) == (("1", "2"), ("alternatives",))


def test_machines_count_from_0_if_one_is_0(saved):
    shop = read_instance(saved("1 2 1\n2 1 0 4 1 1 3\n"))
    assert (routes(shop), shop.machine_names, shop.rules) == ([[[(0, 4)], [(1, 3)]]], None, ())


def test_a_row_of_setups_is_the_operation_before(saved):
    shop = read_instance(saved("2 2\n" + JOBS + SETUPS))
    assert [(each.machine, each.from_family, each.to_family, each.duration) for each in shop.setups] == [
        (0, "0.0", "1.0", 2),
        (0, "1.0", "0.0", 7),
        (1, "0.0", "0.1", 1),
    ]
    assert optimum(shop) == 10  # job 0 stays on the second machine: 6, a setup of 1, and 3


def test_rows_that_fit_two_layouts_are_not_guessed_in_silence(saved):
    text = "1 2\n1 1 1 5\n"
    with pytest.warns(JspprWarning, match="--from fjs"):
        assert routes(read_instance(saved(text))) == [[[(1, 1)], [(1, 5)]]]
    assert routes(read_instance(saved(text), layout="fjs")) == [[[(0, 5)]]]
    assert routes(read_instance(saved(text, "shop.fjs"))) == [[[(0, 5)]]]


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("1 2 3\n", "1 2\n", 2, "ends before operation 2 of 2"),
        ("1 2 3\n", "1 2 3 8\n", 2, "1 more values"),
        ("1 1 5", "1 3 5", 3, "machine 3 does not exist"),
        ("1 1 5", "0", 3, "has 0 machines"),
        ("1 1 5", "1 1 -5", 3, "negative"),
        ("2 2 1.3", "1 2 1.3", 3, "only setups may follow"),
        ("7 1000000 9", "7 9", 7, "a row of setups needs 3"),
        ("7 1000000", "1000000 1000000", 7, "the jobs say that it can"),
        ("0 0 0\n", "", 9, "cut off: it ends before row 3 of 3 in block 2"),
        ("0 0 0\n", "0 0 0\n0 0 0\n", 11, "follows the setups"),
    ],
)
def test_a_mistake_is_refused_with_its_line(saved, old, new, line, message):
    with pytest.raises(InputError, match=message) as caught:
        read_instance(saved(("2 2 1.3\n" + JOBS + SETUPS).replace(old, new)))
    assert caught.value.line == line


def test_every_public_file_reads_with_no_options():
    paths = [*public_data("flexible").glob("*.txt"), *public_data("flexible_setups").glob("*.fjs")]
    with pytest.warns(JspprWarning, match="no line end"):
        shops = {path.stem: read_instance(path) for path in paths}
    assert len(shops) == 69
    for name, shop in shops.items():
        assert shop.rules == ("alternatives", "setups")[: 1 + ("setup" in name)]
    assert (shops["mk01"].operation_count, shops["mk01"].machines) == (55, 6)
    for name, known in (("fattahi1", 66), ("Fattahi_setup_01", 70), ("Fattahi_setup_02", 112)):
        assert solve(shops[name], threads=1).makespan == known
