import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from jsppr_compile.emit.numerals import numerals

WORDS = ("", " ", " -", " ;\n-1 x", "12345678")
ROUND = [10**power + offset for power in range(19) for offset in (-1, 0, 1)]
values = st.integers(0, 10**8 - 1) | st.integers(0, 2**63 - 1) | st.sampled_from(ROUND)


@given(st.lists(st.tuples(st.integers(0, len(WORDS) - 1), values)))
def test_words_and_numbers_are_printed_as_python_does(items):
    which, numbers = np.array(items, dtype=np.int64).reshape(-1, 2).T
    assert numerals(WORDS, which, numbers).decode() == "".join(f"{WORDS[i]}{number}" for i, number in items)


def test_every_short_number():
    numbers = np.arange(120_000, dtype=np.int32)
    assert numerals([" "], np.zeros_like(numbers), numbers).split() == [b"%d" % n for n in range(120_000)]
