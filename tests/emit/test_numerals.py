from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jsppr_compile.emit.kernel.spelling import digits, spell
from jsppr_compile.emit.numerals import KERNEL, numerals, room_for
from jsppr_compile.search.native.kernel import Kernel
from tests.search.interpreted import Checked

WORDS = ("", " ", " -", " ;\n-1 x", "12345678", "~~~~~~~~")
ROUND = [10**power + offset for power in range(19) for offset in (-1, 0, 1)]
values = st.integers(-(10**8), 10**8) | st.integers(1 - 2**63, 2**63 - 1) | st.sampled_from(ROUND)


@pytest.mark.parametrize("compiled", [True, False])
@given(items=st.lists(st.tuples(st.integers(0, len(WORDS) - 2), values)))
def test_words_and_numbers_are_printed_as_python_does(compiled, items):
    which, numbers = np.array(items, dtype=np.int64).reshape(-1, 2).T
    KERNEL.load()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Kernel, "ready", compiled)
        text = numerals(WORDS, which, numbers).decode()
    assert text == "".join(f"{WORDS[i + (number < 0)]}{abs(number)}" for i, number in items)


def test_words_repeat_and_must_exist():
    numbers = np.arange(-60_000, 60_000, dtype=np.int32).reshape(-1, 2)
    text = numerals(["\n", "\n-", " ", " -"], np.array([0, 2]), numbers).decode()
    assert text == "".join(f"\n{first} {second}" for first, second in numbers.tolist())
    with pytest.raises(IndexError):
        numerals([" "], np.array([1]), numbers)


def test_no_product_that_stands_for_a_division_rounds_wrongly():
    groups = np.arange(10_000)
    numbers = np.concatenate([groups * 10_000, groups * 10_000 + 9999, groups * 10_001])
    assert digits(numbers).astype("<i8").tobytes() == b"".join(b"%08d" % n for n in numbers.tolist())


@pytest.mark.parametrize("count", range(1, 10))
def test_the_longest_text_fits_its_array(count):
    word = int.from_bytes(b"~" * 8)
    arrays = {"words": [word], "word_bits": [64], "which": [0], "values": [2**63 - 1] * count}
    text = Checked(size=room_for(count))
    state = SimpleNamespace(period=1, text=text, **{name: Checked(each) for name, each in arrays.items()})
    assert spell(state, count) == count * len(f"~~~~~~~~{2**63 - 1}")
