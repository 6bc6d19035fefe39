"""A formula says the same however it is cut into batches, and wherever they wait."""

from itertools import product

import pytest

from jsppr_compile import compile_instance, generate
from jsppr_compile.emit import ahead
from jsppr_compile.encode import spool
from jsppr_compile.encode.boolean import event, formula, instants, pairs, slots
from tests.emit.test_boolean_files import PAIRS, text_of
from tests.encode.test_boolean_models import check
from tests.tiny_shops import EACH_AND_ALL, tiny_shop


@pytest.fixture
def tiny_batches(monkeypatch):
    monkeypatch.setattr(spool, "MEMORY", 0)
    monkeypatch.setattr(formula.Formula.nested, "__defaults__", (5,))
    for module in (formula, instants, pairs, slots):
        monkeypatch.setattr(module, "BATCH", 6)
    for module in (event, instants):
        monkeypatch.setattr(module, "SUMS_AT_ONCE", 2)


@pytest.mark.usefixtures("tiny_batches")
def test_tiny_batches_on_disk_agree_with_brute_force():
    shops = [tiny_shop(seed, rules) for seed, rules in product(range(3), ((), EACH_AND_ALL["all"]))]
    assert sum(check(shop, 1, "plain") > 1 for shop in shops) >= 3


@pytest.mark.parametrize(("format", "encoding"), PAIRS)
def test_the_disk_and_threads_change_no_byte(format, encoding, monkeypatch):
    def text():
        shop = generate(jobs=4, machines=3, seed=1)
        return text_of(compile_instance(shop, format, encoding=encoding, horizon=500, analysis="plain"))

    monkeypatch.setattr(formula, "BATCH", 500)
    expected = text()
    monkeypatch.setattr(spool, "MEMORY", 0)
    monkeypatch.setattr(ahead, "ALONE", 0)
    assert text() == expected


def test_text_is_made_only_a_few_blocks_ahead(monkeypatch):
    monkeypatch.setattr(ahead, "ALONE", 0)
    blocks = iter(range(100))
    texts = ahead.map_ahead(lambda block: b"%d" % block, blocks)
    assert [next(texts) for _ in range(20)] == [b"%d" % block for block in range(20)]
    texts.close()
    assert next(blocks) < 30
