"""Follows the recipe of docs/competitions.md, and times CaDiCaL again on each file of its pack."""

import csv
import lzma
import os
import re
import subprocess
import time

from benchmarks.harness import PROGRAM, ROOT, begin_table, require, row
from jsppr_compile.process.runner import run_process, scratch_folder

LEAST, MOST = 5, 30
ANSWERS = {10: "SATISFIABLE", 20: "UNSATISFIABLE"}


def main() -> None:
    page = (ROOT / "docs" / "competitions.md").read_text()
    script = "".join(re.findall(r"(?ms)^ +```sh\n(.*?)^ +```", page))
    environment = os.environ | {"PATH": f"{PROGRAM.parent}{os.pathsep}{os.environ['PATH']}"}
    with scratch_folder() as folder:
        began = time.perf_counter()
        subprocess.run(["sh", "-ec", script], cwd=folder, env=environment, check=True)
        print(f"\nThe recipe took {time.perf_counter() - began:.0f} s.")
        with (folder / "pack" / "answers.csv").open(newline="", encoding="utf-8-sig") as table:
            files = list(csv.DictReader(table))
        begin_table("File", "Answer", "In the search (s)", "Again (s)")
        outside = 0
        for file in files:
            (path := folder / "file.cnf").write_bytes(
                lzma.decompress((folder / "pack" / file["file"]).read_bytes())
            )
            outcome = run_process(["cadical", "-q", "-n", path])
            require(ANSWERS.get(outcome.returncode or 0) == file["answer"], f"{file['file']}: another answer")
            row([file["file"], file["answer"], float(file["seconds"]), outcome.seconds])
            outside += not LEAST <= outcome.seconds <= MOST
        require(not outside, f"{outside} of {len(files)} files are outside {LEAST} to {MOST} s")


if __name__ == "__main__":
    main()
