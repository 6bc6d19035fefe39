"""Finds a batch's instances in files and folders, and gives each a name of its own."""

import inspect
import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from jsppr_compile.campaign.folder import BatchFolder
from jsppr_compile.campaign.plan import PlannedInstance
from jsppr_compile.errors import InputError, PickError
from jsppr_compile.files.names import stem, suffix
from jsppr_compile.frontend.read import input_files
from jsppr_compile.problem.instance import Instance

# What lies beside instances in a folder without being one.
_OTHER_STEMS = ("readme", "license", "licence", "copying", "makefile", "optima", "sha256sums")
_OTHER_SUFFIXES = (
    ".md", ".rst", ".toml", ".py", ".sh", ".log", ".out", ".pdf", ".png", ".svg", ".html", ".tex",
)  # fmt: skip


def plan_instances(
    folder: BatchFolder,
    paths: Sequence[str | os.PathLike[str]],
    read: Callable[[Path], Instance],
    picks: Sequence[str],
) -> tuple[list[PlannedInstance], dict[str, str]]:
    """Stores a copy of each instance. Also returns, for each path or pick that gave none, why not."""
    files: dict[str, Path] = {}
    left_out = {}
    for path in map(Path, paths):
        found = instance_files(path, folder.path, read)
        if not found:
            left_out[os.path.abspath(path)] = f"{path}: this folder holds no instance"
        for file in found:
            files.setdefault(os.path.realpath(file), file)
    planned: dict[str, PlannedInstance] = {}
    stems = Counter(map(stem, files.values()))
    for file, pick, instance in read_all(files.values(), read, picks):
        source = os.path.abspath(file)
        if isinstance(instance, Exception):
            left_out[f"{source}:{pick}" if source in left_out else source] = str(instance)
            continue
        name = instance.name
        if stems[stem(file)] > 1 or name in planned:
            # An instance picked from a file of several has its own name, which the path must not hide.
            name = _distinct_name(file, files.values()) + ("" if name == stem(file) else f":{name}")
        if name in planned:
            name = f"{name}:{pick}"
        planned[name] = folder.add_instance(replace(instance, name=name), source)
    return list(planned.values()), left_out


def read_all(
    files: Iterable[Path], read: Callable[..., Instance], picks: Sequence[str]
) -> Iterator[tuple[Path, str | None, Instance | InputError | OSError]]:
    """Each instance, or the error in its place. Without `picks`, a file gives all of its instances.

    A file need not hold every pick, but some file must.
    """

    def outcome(file: Path, pick: str | None) -> Instance | InputError | OSError:
        try:
            return read(file) if pick is None else read(file, pick=pick)
        except (InputError, OSError) as error:
            return error

    unmatched: dict[str | None, tuple[Path, PickError]] = {}
    matched: set[str | None] = set()
    wanted: list[str | None] = [*picks] or [None]
    for file in files:
        outcomes = {pick: outcome(file, pick) for pick in wanted}
        if isinstance(several := outcomes.get(None), PickError) and _leaves_the_pick_open(read):
            outcomes = {pick: outcome(file, pick) for pick in _picks_of(several.names)}
        misses = {pick: each for pick, each in outcomes.items() if isinstance(each, PickError)}
        if len(misses) < len(outcomes):
            unmatched = {pick: (file, error) for pick, error in misses.items()} | unmatched
            outcomes = {pick: each for pick, each in outcomes.items() if pick not in misses}
            matched |= outcomes.keys()
        seen: set[Instance | str] = set()
        for pick, each in outcomes.items():
            if (key := each if isinstance(each, Instance) else str(each)) not in seen:
                seen.add(key)
                yield file, pick, each
    yield from ((file, pick, error) for pick, (file, error) in unmatched.items() if pick not in matched)


def _leaves_the_pick_open(read: Callable[..., Instance]) -> bool:
    parameter = inspect.signature(read).parameters.get("pick")
    return parameter is not None and parameter.default is None


def _picks_of(names: Sequence[str]) -> list[str]:
    """A name that is there twice gives way to its number."""
    counts = Counter(name.casefold() for name in names)
    return [name if counts[name.casefold()] == 1 else str(number) for number, name in enumerate(names, 1)]


def _distinct_name(file: Path, files: Iterable[Path]) -> str:
    """As much of its path as tells it from the files with the same stem, such as `small/shop`."""
    twins = [os.path.abspath(other) for other in files if stem(other) == stem(file)]
    if len(twins) == 1:
        return file.name
    relative = Path(os.path.relpath(file, os.path.commonpath(twins)))
    beside = sum(os.path.dirname(twin) == os.path.dirname(os.path.abspath(file)) for twin in twins) > 1
    return (relative if beside else relative.with_name(stem(file))).as_posix()


def instance_files(path: Path, output: Path, read: Callable[[Path], Instance]) -> list[Path]:
    """The file itself, or a folder's files, but for the tables that `read` gives each of them."""
    if not path.is_dir():
        return [path]
    if path.resolve() == output.resolve():
        raise InputError("this folder holds the instances; give -o a folder of its own", path=path)
    tables = set(map(os.path.realpath, input_files(read)))
    return [file for file in _files_under(path, output) if os.path.realpath(file) not in tables]


def _files_under(root: Path, output: Path) -> Iterator[Path]:
    """In order of name, without hidden files, documents, pipes and the folders that we write."""
    for parent, folders, names in os.walk(root):
        folders[:] = sorted(
            name for name in folders if not name.startswith(".") and not _is_ours(Path(parent, name), output)
        )
        for name in sorted(names, key=_natural):
            path = Path(parent, name)
            other = stem(name).lower() in _OTHER_STEMS or suffix(name) in _OTHER_SUFFIXES
            special = path.exists() and not path.is_file()
            if not (other or special or name.startswith((".", "~$")) or name.endswith("~")):
                yield path


def _natural(name: str) -> list[str]:
    """Puts shop2 before shop10."""
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


def _is_ours(path: Path, output: Path) -> bool:
    batch = (path / "plans").is_dir() and (path / "instances").is_dir()
    bundle = (path / "pack.json").is_file() or (path / "certificate.json").is_file()
    return batch or bundle or path.resolve() == output.resolve()
