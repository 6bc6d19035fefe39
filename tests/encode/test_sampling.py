import pytest

from jsppr_compile.encode.sampling import Sampler


def test_building_takes_every_item_once():
    sampler = Sampler()
    assert [(item, sampler.weight) for item in sampler.each(range(99))] == [(item, 1) for item in range(99)]


def test_the_weights_of_nested_loops_multiply():
    sampler = Sampler(measuring=True)
    weights = [sampler.weight for n in sampler.each(range(10**12)) for _ in sampler.each(range(n), 3)]
    assert len(weights) < 100
    assert sum(weights) == pytest.approx(10**24 / 2, rel=0.05)
    assert sampler.weight == 1


def test_a_sample_is_not_in_step_with_a_period():
    sampler = Sampler(measuring=True)
    assert sum(sampler.weight for n in sampler.each(range(2400)) if n % 100 < 50) == pytest.approx(1200, 0.1)


def test_one_large_item_is_not_missed():
    sampler, sizes = Sampler(measuring=True), [1] * 777 + [10**6] + [1] * 5000
    assert sum(size * sampler.weight for size in sampler.each(sizes, size=float)) == pytest.approx(sum(sizes))
