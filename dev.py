"""Set up a virtual environment in .venv, build the package into it, and run something there.

    python dev.py test [pytest arguments]     the tests
    python dev.py lint                        ruff, cython-lint, mypy and stubtest
    python dev.py wheel                       an sdist and this machine's wheel in dist, tried in a fresh environment
    python dev.py solve KP14                  anything else goes to the bmhs command

It needs only Python and a C compiler, and builds again only when a kernel or the build has changed.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
import venv
from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
# For each platform: what to install, and the command that gives a wheel its true tag and any library that it needs.
REPAIR_TOOLS = {
    "linux": (["auditwheel", "patchelf"], ["auditwheel", "repair"]),
    "darwin": (["delocate"], ["delocate-wheel"]),
    "win32": (["delvewheel"], ["delvewheel", "repair"]),
}
# A stub declares only what Python code uses. All that it declares must be in its kernel, with that signature.
STUBTEST_OPTIONS = ["--mypy-config-file", "pyproject.toml", "--ignore-missing-stub", "--ignore-disjoint-bases"]
MAIN_JOB = """
import sys
import bmhs_fast as bf
problem = bf.load("KP14")
best, published = bf.solve(problem), bf.solve(problem, method="bmhs", seed=1)
if not (best.optimal and 0 < published.value <= best.value == problem.optimum):
    sys.exit(f"KP14 has the optimum {problem.optimum}, but auto gave {best.value} and bmhs {published.value}")
"""

Command = list[str | Path]


def run(environment: Path, command: Command, folder: Path | None = ROOT, stdout: int | None = None) -> int:
    """Run one of a virtual environment's programs."""
    tools = environment / ("Scripts" if os.name == "nt" else "bin")
    variables = os.environ | {"PATH": os.pathsep.join([str(tools), os.environ.get("PATH", "")])}
    child = subprocess.Popen([tools / command[0], *command[1:]], cwd=folder, env=variables, stdout=stdout)
    while True:
        try:
            return child.wait()
        except KeyboardInterrupt:  # the child got it too, and is printing what it has
            continue


def require(environment: Path, command: Command, job: str, folder: Path = ROOT) -> None:
    """Run a step that must succeed. It prints to standard error, which leaves standard output to the result."""
    if run(environment, command, folder, stdout=sys.stderr.fileno()):
        sys.exit(f"{job} failed; the messages above say why.")


def install(environment: Path, arguments: Iterable[str | Path], job: str = "Installing") -> None:
    if not (environment / "pyvenv.cfg").exists():
        venv.create(environment, with_pip=True)
    # Making bytecode for every module of every dependency would take longer than unpacking them.
    options = ["--quiet", "--disable-pip-version-check", "--no-compile"]
    require(environment, ["python", "-m", "pip", "install", *options, *arguments], job)


def sources(*patterns: str) -> list[Path]:
    return sorted(path for pattern in patterns for path in (ROOT / "src").rglob(pattern))


def install_dependencies(developing: bool) -> None:
    """Apart from the package itself, so that adding those of the tests does not compile it again."""
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    project = settings["project"]
    wanted = {*settings["build-system"]["requires"], *project["dependencies"]}
    for extra in ["xlsx", "plot", "dask", "pulp", "test", "lint"] if developing else ["xlsx", "plot"]:
        wanted |= {one for one in project["optional-dependencies"][extra] if not one.startswith(project["name"])}
    record = ENVIRONMENT / "installed"
    installed = set(record.read_text().splitlines()) if record.exists() else set()
    if not wanted <= installed:
        print("Installing dependencies into .venv.", file=sys.stderr)
        install(ENVIRONMENT, sorted(wanted))
        record.write_text("\n".join(sorted(installed | wanted)))


def build_kernels() -> None:
    inputs = [ROOT / "pyproject.toml", ROOT / "setup.py", *sources("*.pyx", "*.pxd", "*.h")]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in inputs)).hexdigest()
    record = ENVIRONMENT / "built-from"
    if not (record.exists() and record.read_text() == digest and sources("*.so", "*.pyd")):
        print("Compiling the kernels, which takes one to three minutes on two cores.", file=sys.stderr)
        install(ENVIRONMENT, ["--no-deps", "--no-build-isolation", "--editable", "."], "The build")
        record.write_text(digest)


def make_wheel(scratch: Path) -> None:
    """The wheel is built from the sdist, so it shows that the sdist is whole. Only what works reaches dist."""
    if sys.platform not in REPAIR_TOOLS:
        sys.exit(f"Wheels are made on Linux, macOS and Windows, and this is {sys.platform}. Use: pip install .")
    tools, user, built, repaired = (scratch / name for name in ("tools", "user", "built", "repaired"))
    packages, repair = REPAIR_TOOLS[sys.platform]
    print("Building an sdist and a wheel from it, which takes one to three minutes on two cores.", file=sys.stderr)
    install(tools, ["build", *packages])
    require(tools, ["python", "-m", "build", "--quiet", "--outdir", built], "The build")
    require(tools, [*repair, "-w", repaired, *built.glob("*.whl")], "Repairing the wheel")
    (wheel,) = repaired.glob("*.whl")
    install(user, [wheel])
    require(user, ["python", "-I", "-c", MAIN_JOB], "Solving with the wheel", scratch)
    require(user, ["bmhs", "--version"], "The wheel's command", scratch)
    (ROOT / "dist").mkdir(exist_ok=True)
    for path in (*built.glob("*.tar.gz"), wheel):
        print(shutil.copy(path, ROOT / "dist"))


def main(arguments: list[str]) -> int:
    if not arguments:
        sys.exit(__doc__)
    if arguments[0] == "wheel":
        if arguments[1:]:
            sys.exit("dev.py wheel takes no arguments.")
        with tempfile.TemporaryDirectory() as scratch:
            make_wheel(Path(scratch))
        return 0
    install_dependencies(developing=arguments[0] in ("test", "lint"))
    build_kernels()
    if arguments[0] == "lint":
        stubbed = [".".join(path.relative_to(ROOT / "src").with_suffix("").parts) for path in sources("*.pyi")]
        checks = (
            ["ruff", "check"],
            ["ruff", "format", "--check"],
            ["cython-lint", *sources("*.pyx", "*.pxd")],
            ["mypy"],
            ["stubtest", *STUBTEST_OPTIONS, *stubbed],
        )
        return max(run(ENVIRONMENT, check) != 0 for check in checks)
    if arguments[0] == "test":
        return run(ENVIRONMENT, ["pytest", "--numprocesses=auto", "--maxprocesses=4", *arguments[1:]])
    return run(ENVIRONMENT, ["bmhs", *arguments], folder=None)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
