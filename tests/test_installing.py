"""run.py's set-up, with a stand-in for pip, and hltaf on a machine that lacks the library implicit."""

import subprocess
import sys
import venv
from dataclasses import replace

import pytest
from packaging.requirements import Requirement

import hltaf
import run
from hltaf.recommend import auto, classic
from hltaf.recommend.fitted import Choice, fitted_to
from tests.conftest import ROOT


class Pip:
    """Records what is installed, and fails for the requirements in `unavailable`."""

    def __init__(self):
        self.installed = []
        self.unavailable = ()

    def __call__(self, *arguments, is_silent=False):
        if any(argument.startswith(self.unavailable) for argument in arguments):
            raise subprocess.CalledProcessError(1, "pip")
        self.installed += arguments


@pytest.fixture
def pip(tmp_path, monkeypatch):
    for name in ("requirements.txt", "pyproject.toml"):
        (tmp_path / name).write_bytes((ROOT / name).read_bytes())
    create = venv.create
    monkeypatch.setattr(venv, "create", lambda folder, **options: create(folder, **options | {"with_pip": False}))
    monkeypatch.setattr(run, "PYTHON", tmp_path / run.PYTHON.relative_to(run.ROOT))
    monkeypatch.setattr(run, "ENVIRONMENT", tmp_path / ".venv")
    monkeypatch.setattr(run, "ROOT", tmp_path)
    monkeypatch.setattr(run, "pip_install", Pip())
    return run.pip_install


def leave_a_trace():
    trace = run.ENVIRONMENT / "trace"
    trace.touch()
    return trace


def test_a_sound_environment_is_kept_and_installed_once(pip):
    run.install("")
    trace = leave_a_trace()
    run.install("test")
    assert "pytest" in pip.installed
    pip.installed.clear()
    run.install("")
    run.install("test")
    assert pip.installed == []
    assert trace.exists()


@pytest.mark.parametrize("name", list(run.OPTIONAL))
def test_the_install_goes_on_without_an_optional_library_and_says_so(pip, capsys, name):
    pip.unavailable = (name,)
    run.install("")
    assert f"no {name} for this machine" in capsys.readouterr().err
    assert set(run.OPTIONAL) - set(pip.installed) == {name}
    assert "--editable" in pip.installed


@pytest.mark.parametrize("has_worked", [False, True])
def test_what_a_failed_install_left_is_rebuilt(pip, has_worked):
    if has_worked:
        run.install("")
    pip.unavailable = ("pytest",)
    with pytest.raises(SystemExit, match="The set-up failed"):
        run.install("test")
    trace = leave_a_trace()
    pip.unavailable = ()
    run.install("test")
    assert not trace.exists()
    assert run.PYTHON.exists()


@pytest.mark.parametrize("change", ["another version", "its Python is gone"])
def test_what_another_python_left_is_rebuilt(pip, monkeypatch, change):
    run.install("")
    trace = leave_a_trace()
    if change == "another version":
        monkeypatch.setattr(run, "builder", lambda: "Python 3.99")
    else:
        run.PYTHON.unlink()
    run.install("")
    assert not trace.exists()
    assert run.PYTHON.exists()


def test_an_environment_that_is_only_linked_is_not_emptied(pip, tmp_path):
    (tmp_path / "shared").mkdir()
    run.ENVIRONMENT.symlink_to(tmp_path / "shared")
    leave_a_trace()
    run.install("")
    assert (tmp_path / "shared/trace").exists()


def darwin(number):
    return {"sys_platform": "darwin", "platform_version": f"Darwin Kernel Version {number}.6.0: root:xnu/RELEASE"}


@pytest.mark.parametrize(
    ("python", "machine", "left_out"),
    [
        ("3.11", {}, set()),
        ("3.14", {}, set()),
        ("3.15", {}, {"implicit", "onnxruntime"}),
        ("3.13", {"sys_platform": "win32", "platform_machine": "AMD64"}, set()),
        ("3.13", {"sys_platform": "win32", "platform_machine": "ARM64"}, {"implicit"}),
        ("3.11", darwin(21), {"onnxruntime"}),
        ("3.13", darwin(22), set()),
        ("3.14", darwin(22), {"onnxruntime"}),
        ("3.14", darwin(23), set()),
    ],
)
def test_pip_is_not_asked_for_a_library_that_has_no_wheel(python, machine, left_out):
    linux = {"sys_platform": "linux", "platform_machine": "x86_64", "platform_version": "#1 SMP Debian 6.1.0-13"}
    environment = linux | machine | {"python_version": python}
    lines = (ROOT / "requirements.txt").read_text("utf-8").splitlines()
    requirements = [Requirement(line) for line in lines if not line.startswith("#")]
    asked = {one.name for one in requirements if not one.marker or one.marker.evaluate(environment)}
    assert {one.name for one in requirements} - asked == left_out


@pytest.fixture
def no_implicit(monkeypatch):
    for name in ("implicit", "implicit.cpu.als", "implicit.cpu.bpr"):
        monkeypatch.setitem(sys.modules, name, None)
    classic.implicit_problem.cache_clear()
    auto._can_fit.cache_clear()
    yield
    classic.implicit_problem.cache_clear()
    auto._can_fit.cache_clear()


@pytest.mark.parametrize("saved_choice", [None, Choice("wrmf")])
def test_without_implicit_the_default_recommender_works_and_says_so(tree, no_implicit, caplog, saved_choice):
    tree = replace(tree, data=replace(tree.data))
    fitted_to(tree.data).choice = saved_choice
    assert len(hltaf.CAR(tree, "auto").recommend(tree.data.user_ids[0], k=5)) == 5
    assert "without WRMF, because the library implicit is not installed" in caplog.text


@pytest.mark.parametrize("base", ["wrmf", "bpr"])
def test_without_implicit_its_recommenders_are_refused_with_a_remedy(tree, no_implicit, base):
    with pytest.raises(hltaf.HltafError, match="need the library implicit, which is not installed. Choose another"):
        hltaf.CAR(tree, base)
