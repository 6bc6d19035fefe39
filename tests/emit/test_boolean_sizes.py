"""How large the Boolean files are, and how well that is foreseen."""

from dataclasses import replace
from hashlib import sha256

import pytest

from jsppr_compile import compile_instance, generate
from jsppr_compile.compiler.analysis import build_frame
from jsppr_compile.compiler.compile import build, estimate
from jsppr_compile.compiler.formats import options_for
from jsppr_compile.encode.boolean import grid
from tests.brute_force import CORNER_CASES
from tests.emit.test_boolean_files import PAIRS
from tests.support import PAPER_2X2, make_instance
from tests.tiny_shops import tiny_shop

# What the first release wrote as OPB, without the manifest: the digest of `paper`, and the others' bytes.
RELEASED = [
    (PAPER_2X2, 200, "4c52404f2e7a", (6895, 3121, 904)),
    (CORNER_CASES["no limit"], 14, "557f0d7415d8", (3039, 3039, 949)),
    (CORNER_CASES["whole-length peaks"], 14, "61a871d62c1b", (2487, 2876, 827)),
    (CORNER_CASES["huge peak of length zero"], 14, "ca0dacc6def0", (1546, 2834, 787)),
    (CORNER_CASES["common factors"], 14, "84b20ff3b1a6", (3242, 2954, 2163)),
]


def size(frame, options):
    return sum(map(len, build(frame, options).body.render(())))


@pytest.mark.parametrize(("instance", "horizon", "digest", "sizes"), RELEASED)
def test_paper_keeps_its_bytes_and_no_other_file_grows(instance, horizon, digest, sizes):
    paper = compile_instance(instance, "opb", encoding="paper", horizon=horizon)
    assert sha256(b"".join(paper.body.render(()))).hexdigest().startswith(digest)
    frame = build_frame(instance, horizon=horizon, analysis="plain")
    for encoding, released in zip(("grid", "event", "compact"), sizes, strict=True):
        assert size(frame, options_for("opb", encoding)) <= released


@pytest.mark.parametrize("format", ["opb", "cnf"])
def test_slots_grows_with_operations_times_horizon_and_grid_also_with_the_jobs(format):
    def lines_per_operation_and_instant(jobs, encoding):
        routes = [[((job + k) % 2, 8 + job % 5, 1, 0, 0) for k in range(2)] for job in range(jobs)]
        shop, horizon = make_instance(routes, [(0, 2)]), 14 * jobs
        counts = compile_instance(
            shop, format, encoding=encoding, horizon=horizon, analysis="plain"
        ).statistics
        return (counts["clauses"] + counts.get("rows", 0)) / (2 * jobs * horizon)

    def growth(encoding):
        return lines_per_operation_and_instant(64, encoding) / lines_per_operation_and_instant(16, encoding)

    assert growth("slots") < 1.25 < 3 < growth("grid")


@pytest.fixture(scope="module")
def frames():
    every_rule = replace(tiny_shop(2, jobs=6, operations=4, longest=12), deadlines=None)
    return [
        build_frame(each, analysis="plain") for each in (generate(jobs=6, machines=4, seed=2), every_rule)
    ]


@pytest.mark.parametrize(("format", "encoding"), PAIRS)
def test_the_estimate_is_within_a_third(frames, format, encoding):
    options = options_for(format, encoding)
    for frame in frames[: 1 if encoding == "paper" else None]:
        assert estimate(frame, options) == pytest.approx(size(frame, options), rel=1 / 3)


def test_the_estimate_follows_a_change_in_the_encoder(frames, monkeypatch):
    frame, options, once = frames[0], options_for("cnf", "grid"), grid.keep_machines_apart
    before = estimate(frame, options)
    monkeypatch.setattr(grid, "keep_machines_apart", lambda starts: [once(starts) for _ in range(8)])
    assert estimate(frame, options) == pytest.approx(size(frame, options), rel=1 / 3)
    assert estimate(frame, options) > 2 * before
