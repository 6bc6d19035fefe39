import os
import signal
import tempfile
import uuid

import pytest
from hypothesis import HealthCheck, settings

from tests.fakes import HORIZON, MARK, marked_processes
from tests.support import BIN, PAPER_2X2

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

os.environ["PATH"] = f"{BIN}{os.pathsep}{os.environ['PATH']}"


@pytest.fixture(autouse=True, scope="session")
def no_user_configuration(tmp_path_factory):
    os.environ["XDG_CONFIG_HOME"] = str(tmp_path_factory.mktemp("config"))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"a skipped test is a failure in CI: {report.longrepr}"
    return report


@pytest.fixture
def tidy(tmp_path, monkeypatch):
    """Fails the test if a process or a temporary file outlives it. Gives a function that lists both."""
    mark, temporary = uuid.uuid4().hex, tmp_path / "-témp 'or' \"ary\""
    temporary.mkdir()
    monkeypatch.setenv(MARK, mark)
    monkeypatch.setenv("TMPDIR", str(temporary))
    monkeypatch.setattr(tempfile, "tempdir", None)
    yield lambda: [*marked_processes(mark), *temporary.iterdir()]
    orphans = marked_processes(mark)
    for pid in orphans:
        os.kill(pid, signal.SIGKILL)
    assert not orphans
    assert not list(temporary.iterdir())


@pytest.fixture(scope="session")
def paper_opb(tmp_path_factory):
    """With the plain analysis, no bound of ours ends the search before the solver has spoken."""
    from jsppr_compile.compiler.compile import compile_instance

    path = tmp_path_factory.mktemp("artifact") / "paper.opb"
    compile_instance(PAPER_2X2, "opb", horizon=HORIZON, analysis="plain").write(path)
    return path
