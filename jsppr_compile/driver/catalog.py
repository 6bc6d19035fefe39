"""The solvers and proof checkers in `solvers.toml`: those that ship, then the user's."""

import os
import re
import tomllib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from jsppr_compile.driver.entries import Checker, Solver, Table, nearest, read_checker, read_solver
from jsppr_compile.errors import InputError
from jsppr_compile.files.reading import read_text
from jsppr_compile.files.shipped import shipped_path
from jsppr_compile.files.versions import require_known_version

CATALOG_VERSION = 1
BUILT_IN = ("auto", "grasp")  # run without a look at any catalog, so nobody may redefine them


@dataclass(frozen=True, kw_only=True)
class Catalog:
    solvers: dict[str, Solver]
    checkers: dict[str, Checker]

    def solver(self, name: str) -> Solver:
        """`name` may end in a back end, as in `pysat:cadical195`."""
        base, colon, backend = name.partition(":")
        if base not in self.solvers:
            raise InputError(f"unknown solver {base!r}; {nearest(base, self.solvers)}")
        solver = self.solvers[base]
        if not colon:
            return solver
        if not solver.backends:
            having = ", ".join(each.name for each in self.solvers.values() if each.backends)
            raise InputError(f"{base} has no back ends to choose from; these do: {having}")
        if not backend:
            raise InputError(f"name a back end after {name!r}, or leave out the colon")
        return replace(solver, name=name, backend=backend)

    def checker(self, name: str) -> Checker:
        if name not in self.checkers:
            raise InputError(f"unknown checker {name!r}; {nearest(name, self.checkers)}")
        return self.checkers[name]


def user_catalog_path() -> Path:
    folder = os.environ.get("XDG_CONFIG_HOME", "")
    # A relative setting would make a file in the current folder run unasked.
    home = Path(folder) if os.path.isabs(folder) else Path(os.path.expanduser("~/.config"))
    return home / "jsppr-compile" / "solvers.toml"


def load_catalog(path: str | os.PathLike[str] | None = None) -> Catalog:
    """An entry in `path` replaces one in the user's configuration, which replaces a shipped one."""
    catalog = Catalog(solvers={}, checkers={})
    _add(catalog, shipped_path("solvers.toml"), shipped=True)
    if os.path.exists(configured := user_catalog_path()):
        _add(catalog, configured)
    if path is not None:
        _add(catalog, Path(path))
    return catalog


def _add(catalog: Catalog, path: Path, *, shipped: bool = False) -> None:
    text = read_text(path)
    document = Table(_parsed(text, path), (), path, text)
    version = document.take("version", int, CATALOG_VERSION)
    try:
        require_known_version("solvers.toml", version, CATALOG_VERSION)
    except InputError as error:
        raise document.mistake("version", error.cause) from None
    solvers, checkers = document.tables("solvers"), document.tables("checkers")
    document.require_nothing_else()
    for name, table in solvers.items():
        solver = read_solver(name, table, shipped=shipped)
        if name in BUILT_IN and solver != catalog.solvers.get(name, solver):
            raise table.mistake(None, f"{name} is built in and cannot be redefined; choose another name")
        catalog.solvers[name] = solver
    for name, table in checkers.items():
        catalog.checkers[name] = read_checker(name, table, shipped=shipped)


def _parsed(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("not valid TOML: it is nested too deeply", path=path) from None
    except ValueError as error:
        place = re.search(r" \(at line (\d+), column \d+\)", str(error))
        if place is None:
            raise InputError(f"not valid TOML: {error}", path=path) from None
        line = int(place[1])
        cause, written = str(error)[: place.start()], text.split("\n")[line - 1].strip()[:80]
        raise InputError(f"not valid TOML: {cause}, in {written!r}", path=path, line=line) from None
