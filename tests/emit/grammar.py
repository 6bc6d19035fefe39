"""The competitions' grammars, checked to the letter."""

import re

LITERALS = r"((?:-?[1-9]\d* )+)0"
SUM = r"((?:[+-][1-9]\d* x[1-9]\d* )+)"


def check(text, format, dialect):
    assert text.isascii()
    assert text.endswith("\n")
    sign = "*" if format == "opb" else "c"
    lines = text[:-1].split("\n")
    header = lines.pop(0) if format == "opb" else None
    comments = next(place for place, line in enumerate(lines) if not line.startswith(f"{sign} "))
    assert all(len(line) < 100 and not line.startswith("c --") for line in lines[:comments])
    body = lines[comments:]
    if format == "opb":
        return _opb(header, body, dialect)
    return _cnf(body) if format == "cnf" else _wcnf(body, dialect)


def _distinct(variables):
    assert len(set(variables)) == len(variables)
    return variables


def _clause(literals):
    return _distinct([abs(int(literal)) for literal in literals.split()])


def _count(constraints):
    used = {variable for variables in constraints for variable in variables}
    assert used == set(range(1, len(used) + 1))
    return len(used)


def _cnf(lines):
    clauses = [_clause(re.fullmatch(LITERALS, line)[1]) for line in lines[1:]]
    assert lines[0] == f"p cnf {_count(clauses)} {len(clauses)}"


def _wcnf(lines, dialect):
    header = lines.pop(0) if dialect == "classic" else None
    hard = header.split()[-1] if header else "h"
    parts = [re.fullmatch(rf"({hard}|[1-9]\d*) {LITERALS}", line).groups() for line in lines]
    variables = _count([_clause(literals) for _, literals in parts])
    soft = sum(int(weight) for weight, _ in parts if weight != hard)
    assert soft < 2**63 - 1
    assert header in (None, f"p wcnf {variables} {len(lines)} {soft + 1}")


def _opb(header, lines, dialect):
    objective = [(re.fullmatch(f"min: {SUM};", lines.pop(0))[1], "0")] if lines[0].startswith("min") else []
    rows = [re.fullmatch(rf"{SUM}>= (0|-?[1-9]\d*) ;", line).groups() for line in lines]
    names = [_distinct([int(name[1:]) for name in terms.split()[1::2]]) for terms, _ in rows + objective]
    assert _count(names[: len(rows)]) == _count(names)
    total = max(
        sum(abs(int(number)) for number in [*terms.split()[::2], rhs]) for terms, rhs in rows + objective
    )
    expected = f"* #variable= {_count(names)} #constraint= {len(rows)}"
    if dialect == "classic":
        assert total < 2**31
    assert header == (
        expected if dialect == "classic" else f"{expected} #equal= 0 intsize= {total.bit_length()}"
    )
