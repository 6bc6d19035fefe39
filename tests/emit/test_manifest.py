import json
from dataclasses import replace

import pytest

from jsppr_compile.backend.decode import decode
from jsppr_compile.compiler.compile import compile_instance
from jsppr_compile.compiler.formats import FORMATS
from jsppr_compile.emit.manifest import WORD, read_manifest
from jsppr_compile.errors import InputError
from tests.brute_force import CORNER_CASES, optimum
from tests.support import STORED

SMALL = CORNER_CASES["common factors"]
AWKWARD = replace(
    SMALL,
    name='a\nb\r--seed=7 */ ; "é" \\ %\u2028\x7f',
    job_names=("p cnf 1 1\n0", "end 0"),
    machine_names=("#variable= 1", "\x00\x1b[2J機"),
)


@pytest.fixture
def artifact(tmp_path):
    compile_instance(SMALL, "opb", horizon=30).write(path := tmp_path / "a.opb")
    return path


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("packing", ["", ".gz", ".xz"])
def test_every_format_gives_its_manifest_back(format, packing, tmp_path):
    compiled = compile_instance(AWKWARD, format, horizon=30)
    compiled.write(path := tmp_path / f"a.{format}{packing}")
    manifest = read_manifest(path)
    assert manifest.instance == AWKWARD
    assert manifest.to_json() == json.loads(json.dumps(compiled.manifest.to_json()))


@pytest.mark.parametrize("format", FORMATS)
def test_names_stay_inside_short_ascii_comments(format):
    def lines(instance):
        return b"".join(compile_instance(instance, format, horizon=30).chunks()).decode("ascii").splitlines()

    comments = [line for line in lines(AWKWARD) if WORD in line]
    assert all(len(line) < 100 and line.isprintable() and "--" not in line for line in comments)
    assert len(lines(AWKWARD)) - len(comments) == sum(WORD not in line for line in lines(SMALL))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"release"', '"Release"', "changed or cut off"),
        (f"{WORD} end", "end", "changed or cut off"),
        (f"{WORD} version 1", f"{WORD} version 3", "version 3.*upgrade"),
        (WORD, "note", "no 'jsppr-manifest' comments"),
    ],
)
def test_a_changed_manifest_is_refused(artifact, old, new, message):
    text = artifact.read_text()
    assert old in text
    artifact.write_text(text.replace(old, new))
    with pytest.raises(InputError, match=message):
        read_manifest(artifact)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_artifact_that_passed_through_windows_still_reads(artifact, encoding):
    before = read_manifest(artifact)
    artifact.write_text(artifact.read_text(), encoding=encoding, newline="\r\n")
    assert read_manifest(artifact) == before


@pytest.mark.parametrize("format", ["opb", "wcnf", "lp", "mzn"])
def test_artifacts_of_the_first_release_still_decode(format):
    result = decode(STORED / f"manifest-1.{format}", STORED / f"manifest-1.{format}.answer")
    assert (result.status, result.makespan) == ("optimal", optimum(SMALL))
