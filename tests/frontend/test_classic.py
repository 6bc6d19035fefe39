from dataclasses import replace

import pytest

from jsppr_compile.errors import InputError, JspprWarning
from jsppr_compile.frontend.read import read_instance
from tests.support import EXAMPLES, make_instance, public_data

SHOP = make_instance([[(0, 5), (1, 6)], [(1, 7), (0, 0)]], name="shop")


def test_the_examples_of_one_shop_agree():
    shop = read_instance(EXAMPLES / "jsplib_4x3.txt")
    assert [(each.machine, each.duration) for each in shop.jobs[2]] == [(2, 20), (1, 11), (0, 33)]
    assert read_instance(EXAMPLES / "taillard_4x3.txt") == replace(shop, name="taillard_4x3")
    assert read_instance(EXAMPLES / "orlib_two_shops.txt", pick="WIDE") == replace(shop, name="wide")


def test_rows_that_end_in_minus_ones_may_differ_and_revisit():
    jobs = read_instance(EXAMPLES / "ragged_3x3.txt").jobs
    assert [[each.machine for each in job] for job in jobs] == [[0, 1, 0, 2], [2, 1], [1, 2, 1]]


@pytest.mark.parametrize(
    "text",
    [
        "2 2\n0 5 1 6\n1 7 0 0\n",
        "Shop 7 of 2024\n2024-03-01 10\n2 2 # size\n0 5 1 6 // first\n# next\n1 7 0 0\n",
        "2 2\n0 5 1 6 -1 -1\n1 7 0 0 -1 -1",
        "2 2\n5 6\n7 0\n1 2\n2 1\n",
        "2 2 9 9 13 13\nTimes\n5 6\n7 0\nMachines\n0 1\n1 0\n",
        "instance only\n2 2\n0 5 1 6\n1 7 0 0\n+++ EOF +++",
    ],
)
def test_forms_of_one_shop(saved, text):
    assert read_instance(saved(text)) == SHOP


def test_machines_that_count_from_one_keep_their_numbers_as_names(saved):
    assert read_instance(saved("2 2\n1 5 2 6\n2 7 1 0\n")) == replace(SHOP, machine_names=("1", "2"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 2\n0 5 1 6\n", "line 2: the file is cut off"),
        ("2 2\n0 5 1 6 -1 -1\n1 7 0 3\n", "line 3: either every route ends in -1 -1"),
        ("2 2\n0 5 1 6\n1 7 2 3\n", "line 3: machine 2 does not exist"),
        ("1 2\n0 5 1 6\n1 7 0 3\n", "line 3: .*follows the 1 routes"),
        ("2 1000000000\n0 5\n", "line 1: the header promises"),
        ("100000 100000\nTimes\n1\n", "line 3: there are more than 250,000 operations"),
        ("2 2\nTimes\n5 6\n7 0\n1 2\n2 1\n", "line 5: expected the heading 'Machines'"),
        ("2 2\nTimes\n5 6\n7 0\nMachines\n1 2\n2 2\n", "line 7: .*every machine exactly once"),
    ],
)
def test_a_mistake_is_named_with_its_line(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_instance(saved(text))


def test_a_last_number_that_may_be_cut_warns(saved):
    with pytest.warns(JspprWarning, match=r"line 3: .*cut off"):
        read_instance(saved("2 2\n0 5 1 6\n1 7 0 3"))


@pytest.mark.parametrize(("pick", "message"), [(None, "holds 2 instances"), ("round", "no instances called")])
def test_without_a_good_pick_the_instances_are_listed(pick, message):
    with pytest.raises(InputError, match=f"{message}.*--instance.*square, wide"):
        read_instance(EXAMPLES / "orlib_two_shops.txt", pick=pick)


def test_a_forced_layout_is_obeyed():
    with pytest.raises(InputError, match="ends before part 1"):
        read_instance(EXAMPLES / "jsplib_4x3.txt", layout="jsppr")
    with pytest.raises(InputError, match=r"line 5: .*follows the 2 routes"):
        read_instance(EXAMPLES / "paper_2x2.txt", layout="jsplib")
    with pytest.raises(InputError, match="choose from jsppr, jsplib"):
        read_instance(EXAMPLES / "paper_2x2.txt", layout="yaml")


def test_ta01_reads_the_same_from_both_its_layouts():
    picked = read_instance(public_data("classic/tai015_15.txt"), pick="1")
    assert replace(picked, name="ta01") == read_instance(public_data("classic/ta01"))
    assert read_instance(public_data("classic/tai015_15.txt"), pick="10").jobs != picked.jobs


@pytest.mark.parametrize("name", ["ft06", "ft10", "la01", "la02", "la16", "orb07"])
def test_jsplib_and_the_or_library_agree(name):
    assert read_instance(public_data("classic/jobshop1.txt"), pick=name) == read_instance(
        public_data(f"classic/{name}")
    )


def test_reads_the_large_shops():
    assert read_instance(public_data("classic/ta71")).operation_count == 2000
    assert read_instance(public_data("classic/long-100-10000-2")).operation_count == 10_000
    assert read_instance(public_data("classic/jobshop1.txt"), pick="82").name == "yn4"
