"""Set up a private environment in .venv, then start the app or run the tests. It needs only Python 3.11+.

python3 run.py [ARGUMENTS]       the hltaf command; with no arguments, the app
python3 run.py test [ARGUMENTS]  pytest, on all cores
"""

import compileall
import hashlib
import os
import platform
import re
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# Stamps, which are files in .venv.
BUILT_BY = "built-by"
UNFINISHED = "unfinished"
# These have no wheel for some machines. Each is given with what hltaf does without it.
OPTIONAL = {
    "onnxruntime": "learn from English names without their meaning",
    "implicit": "recommend without WRMF and BPR",
}


def say(message: str) -> None:
    """Print a message where it cannot mix with a command's output."""
    print(message, file=sys.stderr)


def read_stamp(name: str) -> str:
    """Return what a stamp in .venv says, or "" if it is not there."""
    try:
        return (ENVIRONMENT / name).read_text("utf-8")
    except (OSError, ValueError):
        return ""


def write_stamp(name: str, text: str) -> None:
    """Leave a stamp in .venv."""
    (ENVIRONMENT / name).write_text(text, "utf-8")


def builder() -> str:
    """Describe this Python and this folder. An environment works only with those that it was made for."""
    return ascii((sys.version_info[:2], platform.machine(), os.path.realpath(sys.base_prefix), str(ROOT)))


def create_environment() -> None:
    """Make .venv anew, in place of whatever is there."""
    if ENVIRONMENT.is_symlink() or ENVIRONMENT.is_file():
        ENVIRONMENT.unlink()  # what a link leads to is not ours to delete
    # Windows cannot delete the Python that is running, so an activated .venv is mended in place.
    is_locked = os.name == "nt" and Path(sys.prefix).resolve() == ENVIRONMENT
    if not is_locked:
        venv.create(ENVIRONMENT, clear=True, with_pip=True, symlinks=os.name != "nt")


def pip_install(*arguments: str, is_silent: bool = False) -> None:
    """Install into .venv, and raise CalledProcessError if pip fails."""
    command = [str(PYTHON), "-m", "pip", "install", "--quiet", *arguments]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=is_silent)


def requirements(extra: str) -> tuple[list[str], dict[str, str]]:
    """Return the requirements that must be met, and the optional ones by their names."""
    import tomllib  # here, so that an older Python gets as far as our message

    required = []
    optional = {}
    for line in (ROOT / "requirements.txt").read_text("utf-8").splitlines():
        requirement = line.partition("#")[0].strip()
        name = re.split(r"[^\w.-]", requirement)[0]
        if name in OPTIONAL:
            # The marker only guesses where there is a wheel. Here, pip is asked.
            optional[name] = requirement.partition(";")[0].strip()
        elif requirement:
            required.append(requirement)
    if extra:
        project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
        required += project["optional-dependencies"][extra]
    return required, optional


def install_packages(extra: str) -> None:
    """Install hltaf and what it needs, and then each optional library that has a wheel for this machine."""
    required, optional = requirements(extra)
    pip_install(*required)
    for name, requirement in optional.items():
        try:
            # The others are named again so that this one cannot replace them with versions that do not fit.
            pip_install("--only-binary", name, requirement, *required, is_silent=True)
        except subprocess.CalledProcessError:
            say(f"pip found no {name} for this machine, so hltaf will {OPTIONAL[name]}. To try again, delete .venv.")
    pip_install("--no-deps", "--editable", ".")


def install(extra: str) -> None:
    """Bring .venv up to date. One that a failed install or another Python left behind is rebuilt."""
    listed = (ROOT / "requirements.txt").read_bytes() + (ROOT / "pyproject.toml").read_bytes()
    digest = hashlib.sha256(listed).hexdigest()
    stamp = f"installed-{extra}" if extra else "installed"
    is_ours = PYTHON.exists() and read_stamp(BUILT_BY) == builder()
    if is_ours and read_stamp(stamp) == digest:
        return
    say("Installing into .venv. This takes a few minutes, once.")
    try:
        if not is_ours or read_stamp(UNFINISHED):
            create_environment()
        write_stamp(UNFINISHED, digest)
        install_packages(extra)
        write_stamp(BUILT_BY, builder())
        write_stamp("installed", digest)
        write_stamp(stamp, digest)
        (ENVIRONMENT / UNFINISHED).unlink()
    except (OSError, subprocess.CalledProcessError) as error:
        cause = error if isinstance(error, OSError) else "see the message above."
        sys.exit(
            f"The set-up failed: {cause}\n"
            "It needs a network, a writable folder and, on Debian, python3-venv. The next run starts afresh."
        )


def main(arguments: list[str]) -> int:
    """Set up what the arguments need, and then run the command or the tests."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("hltaf needs Python 3.11 or later. Install it from python.org, and run this with it.")
    if (sys.platform, platform.machine()) == ("darwin", "x86_64") and sys.version_info >= (3, 14):
        sys.exit("On an Intel Mac, numba needs Python 3.11 to 3.13. Install one from python.org, and run this with it.")
    is_test = arguments[:1] == ["test"]
    install("test" if is_test else "")
    module = ["pytest", "-n", "auto", "--dist", "worksteal", *arguments[1:]] if is_test else ["hltaf", *arguments]
    command = [str(PYTHON), "-m", *module]
    if is_test:
        os.chdir(ROOT)
        compileall.compile_dir("hltaf", quiet=2)  # once, and not in each of the many processes that the tests start
        os.environ |= {"OPENBLAS_THREAD_TIMEOUT": "4", "OMP_WAIT_POLICY": "passive"}  # idle threads yield their core
    if os.name != "nt":
        os.execv(PYTHON, command)  # so that stopping this process stops the server
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
