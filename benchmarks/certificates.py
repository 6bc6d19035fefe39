"""Certifies the 35 published instances and checks each certificate again, side by side with a peer."""

import argparse
import json
from pathlib import Path

from benchmarks.harness import (
    Case,
    begin_table,
    in_checkout,
    public,
    published,
    read_public,
    require,
    row,
    timed,
)
from jsppr_compile.process.runner import scratch_folder

OTHER_SHOPS = {
    "jobshop/ft06.txt": 55,
    "jobshop/la16.txt": 945,
    "jobshop/ft10.txt": 930,
    "flexible/mk01.txt": 40,
}


def measure(case: Case, checkout: Path | None, options: list[str]) -> tuple[float, float, float]:
    """Seconds to certify, seconds for this checkout to check the certificate, and its megabytes."""
    with scratch_folder() as scratch:
        folder = scratch / "certificate"
        making, _ = timed(*in_checkout(checkout), "certify", case.path, "-o", folder, *options)
        require(folder.exists(), f"{case.path.name}: no certificate")
        checking, output = timed(*in_checkout(None), "certify", "--check", folder, "--json")
        result = json.loads(output)
        verdict = (result["status"], result["makespan"], result["evidence"])
        require(verdict == ("optimal", case.optimum, "checked"), f"{case.path.name}: {verdict}")
        return making, checking, sum(path.stat().st_size for path in folder.iterdir()) / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    peer = parser.add_mutually_exclusive_group()
    peer.add_argument("--against", type=Path, metavar="CHECKOUT", help="the peer is another commit's certify")
    peer.add_argument("--solver", help="the peer is certify with this SAT solver")
    parser.add_argument("--others", action="store_true", help="classic and flexible shops instead")
    arguments = parser.parse_args()
    cases = published()
    if arguments.others:
        cases = [Case(public(name), read_public(name), optimum) for name, optimum in OTHER_SHOPS.items()]
    sides: list[tuple[Path | None, list[str]]] = [(None, [])]
    if arguments.against or arguments.solver:
        sides.append((arguments.against, ["--solver", arguments.solver] if arguments.solver else []))
    for checkout, _ in sides:
        timed(*in_checkout(checkout), "warm")
    headings = ["Certify (s)", "Check (s)", "Size (MB)", "Peer: certify (s)", "Check (s)", "Size (MB)"]
    begin_table("Instance", "Optimum", *headings[: 3 * len(sides)])
    rows = []
    for case in cases:
        rows.append([figure for side in sides for figure in measure(case, *side)])
        row([case.instance.name, case.optimum, *rows[-1]])
    totals = [sum(column) for column in zip(*rows, strict=True)]
    row([f"All {len(rows)}", "", *totals])
    if len(sides) > 1:
        row(["Peer / ours", "", "", "", "", *(totals[3 + each] / totals[each] for each in range(3))])


if __name__ == "__main__":
    main()
