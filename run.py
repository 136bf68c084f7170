"""Set up a private environment in .venv, then start the app or run the tests. It needs only Python 3.11+.

python3 run.py [ARGUMENTS]       the hltaf command; with no arguments, the app
python3 run.py test [ARGUMENTS]  pytest, on all cores
"""

import compileall
import hashlib
import os
import platform
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extra: str) -> None:
    """Only when the dependencies have changed since the last time."""
    listed = (ROOT / "requirements.txt").read_bytes() + (ROOT / "pyproject.toml").read_bytes()
    digest, stamp = hashlib.sha256(listed + bytes(ROOT)).hexdigest(), ENVIRONMENT / f"installed{extra}"
    if stamp.exists() and stamp.read_text() == digest:
        return
    print("Installing into .venv. This takes a few minutes, once.", file=sys.stderr)
    try:
        if not any(PYTHON.parent.glob("pip*")):
            venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
        subprocess.run([PYTHON, "-m", "pip", "install", "--quiet", "--editable", f".{extra}"], cwd=ROOT, check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"The set-up failed: {error}\nIt needs a network, a writable folder and, on Debian, python3-venv.")
    for satisfied in {stamp, ENVIRONMENT / "installed"}:
        satisfied.write_text(digest)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("hltaf needs Python 3.11 or later. Install it from python.org, and run this with it.")
    if (sys.platform, platform.machine()) == ("darwin", "x86_64") and sys.version_info >= (3, 14):
        sys.exit("On an Intel Mac, numba needs Python 3.11 to 3.13. Install one from python.org, and run this with it.")
    is_test = arguments[:1] == ["test"]
    install("[test]" if is_test else "")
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
