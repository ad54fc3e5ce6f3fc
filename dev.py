"""Set up a virtual environment in .venv, build the package into it, and run something there.

    python dev.py test [pytest arguments]     the tests
    python dev.py lint                        ruff, cython-lint and mypy
    python dev.py solve KP14                  anything else goes to the bmhs command

It needs only Python and a C compiler, and builds again only when a kernel or the build has changed.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
TOOLS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")


def sources(*patterns: str) -> list[Path]:
    return sorted(path for pattern in patterns for path in (ROOT / "src").rglob(pattern))


def set_up(developing: bool) -> None:
    inputs = [ROOT / "pyproject.toml", ROOT / "setup.py", *sources("*.pyx", "*.pxd", "*.h")]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in inputs)).hexdigest()
    extras = "xlsx,plot,test,lint" if developing else "xlsx,plot"
    stamp = ENVIRONMENT / "built-from"
    if stamp.exists() and stamp.read_text().startswith(f"{digest} {extras}") and sources("*.so", "*.pyd"):
        return
    print("Building into .venv, which takes about three minutes on two cores.", file=sys.stderr)
    if not TOOLS.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    install = [TOOLS / "python", "-m", "pip", "install", "--quiet", "--editable", f".[{extras}]"]
    if subprocess.call(install, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The build failed; the messages above say why.")
    stamp.write_text(f"{digest} {extras}")


def run(command: list[str | Path], folder: Path | None = ROOT) -> int:
    environment = os.environ | {"PATH": os.pathsep.join([str(TOOLS), os.environ.get("PATH", "")])}
    child = subprocess.Popen([TOOLS / command[0], *command[1:]], cwd=folder, env=environment)
    while True:
        try:
            return child.wait()
        except KeyboardInterrupt:  # the child got it too, and is printing what it has
            continue


def main(arguments: list[str]) -> int:
    if not arguments:
        sys.exit(__doc__)
    set_up(developing=arguments[0] in ("test", "lint"))
    if arguments[0] == "test":
        return run(["pytest", "--numprocesses=auto", "--maxprocesses=4", *arguments[1:]])
    if arguments[0] == "lint":
        checks = (
            ["ruff", "check"],
            ["ruff", "format", "--check"],
            ["cython-lint", *sources("*.pyx", "*.pxd")],
            ["mypy"],
        )
        return max(run(check) != 0 for check in checks)
    return run(["bmhs", *arguments], folder=None)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
