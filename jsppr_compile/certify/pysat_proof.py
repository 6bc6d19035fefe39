"""A program that refutes a CNF with PySAT and writes the DRAT proof: `python -m ... FORMULA PROOF`."""

import sys

# Glucose writes its proof as text, and the fastest back end, MiniSat, writes none.
BACK_END = "glucose42"


def main(formula: str, proof: str) -> None:
    from pysat.solvers import Solver

    with Solver(name=BACK_END, with_proof=True) as solver, open(formula) as lines:
        for line in lines:
            if not line.startswith(("c", "p")):
                solver.add_clause(list(map(int, line.split()[:-1])))
        if solver.solve():
            print("s SATISFIABLE")
            return
        with open(proof, "w") as file:
            file.writelines(f"{step}\n" for step in solver.get_proof())
    print("s UNSATISFIABLE")


if __name__ == "__main__":
    main(*sys.argv[1:])
