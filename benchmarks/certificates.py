"""Certifies the published instances of up to 8 jobs, and checks each certificate again."""

import json

from benchmarks.harness import PROGRAM, begin_table, published, require, row, timed
from jsppr_compile.process.runner import scratch_folder


def main() -> None:
    begin_table("Instance", "Optimum", "Certify (s)", "Check (s)", "Proof (MB)")
    rows = []
    for case in published():
        if len(case.instance.jobs) <= 8:
            with scratch_folder() as scratch:
                folder = scratch / "certificate"
                making, _ = timed(PROGRAM, "certify", case.path, "-o", folder)
                checking, output = timed(PROGRAM, "certify", "--check", folder, "--json")
                result = json.loads(output)
                verdict = (result["status"], result["makespan"], result["evidence"])
                require(verdict == ("optimal", case.optimum, "checked"), f"{case.path.name}: {verdict}")
                rows.append((making, checking, next(folder.glob("*.drat")).stat().st_size / 1e6))
            row([case.instance.name, case.optimum, *rows[-1]])
    row([f"All {len(rows)}", "", *(sum(column) for column in zip(*rows, strict=True))])


if __name__ == "__main__":
    main()
