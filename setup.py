"""Builds the Cython kernels. Everything else is declared in pyproject.toml.

BMHS_FAST_CHECKED=1 builds with bounds checks, AddressSanitizer and UBSan (GCC or Clang).
BMHS_FAST_ABI3=0 builds against the full C API instead of the stable ABI.
"""

import gc
import os
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

PACKAGE = Path("src/bmhs_fast")
SUPPORT = PACKAGE / "_support"
CHECKED = os.environ.get("BMHS_FAST_CHECKED") == "1"
ABI3 = os.environ.get("BMHS_FAST_ABI3") != "0" and not sysconfig.get_config_var("Py_GIL_DISABLED")
BUILD = Path("build", ("checked" if CHECKED else "release") + ("" if ABI3 else "-full-api"))
# Cython's memoryview support is compiled once, into this module, instead of into every kernel.
SHARED = "bmhs_fast._support.cython_runtime"
# A float that is too large for its integer type becomes a different number on ARM than on x86.
SANITIZERS = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
# New objects between garbage collections. At Python's default, walking Cython's trees is 40% of the translation.
RARE_COLLECTION = 1_000_000
# The kernels' clock, clock_gettime, needs macOS 10.12. Python 3.11 from python.org builds for 10.9 unless it is told.
OLDEST_MACOS = (10, 13)


class BuildKernels(build_ext):
    """Translates and compiles on all cores, with flags that suit the compiler in use."""

    def run(self) -> None:
        translate(self.extensions)  # only here, since an sdist and the metadata need no C
        super().run()

    def build_extensions(self) -> None:
        self.parallel = self.parallel or os.cpu_count()
        if self.compiler.compiler_type != "msvc":
            # Fused multiply-adds would round differently from one processor to the next.
            flags = ["-ffp-contract=off", "-fno-trapping-math"]
            if sys.platform == "linux":  # small problems are mostly calls into the interpreter
                flags.append("-fno-plt")
            sanitizers = SANITIZERS if CHECKED else []
            # Python's own -fwrapv would hide signed overflow from UBSan.
            flags += ["-O1", "-g1", "-fno-wrapv", *sanitizers] if CHECKED else ["-O3", "-g0"]
            for module in self.extensions:
                module.extra_compile_args = flags
                module.extra_link_args = sanitizers
        super().build_extensions()


def extension(name: str, source: Path) -> Extension:
    return Extension(
        name,
        [source.as_posix()],
        include_dirs=[SUPPORT.as_posix(), source.parent.as_posix()],
        depends=[header.as_posix() for header in sorted({*SUPPORT.glob("*.h"), *source.parent.glob("*.h")})],
        define_macros=[("Py_LIMITED_API", "0x030B0000")] if ABI3 else [],
        py_limited_api=ABI3,
    )


def kernels() -> list[Extension]:
    sources = sorted(PACKAGE.rglob("*.pyx"))
    modules = [extension(".".join(source.relative_to("src").with_suffix("").parts), source) for source in sources]
    return [*modules, extension(SHARED, SUPPORT / "cython_runtime.c")]


def translate(modules: list[Extension]) -> None:
    """Turn the Cython files into C, which become the modules' sources."""
    gc.set_threshold(RARE_COLLECTION)
    translated = cythonize(
        modules,
        nthreads=min(os.cpu_count() or 1, 61),  # the most processes that a pool may have on Windows
        build_dir=str(BUILD / "cython"),
        include_path=["src"],
        shared_utility_qualified_name=SHARED,
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    )
    sources = {module.name: module.sources for module in translated}
    for module in modules:
        module.sources = sources[module.name]


def raise_macos_target() -> None:
    """The compiler and the wheel's tag both follow this variable."""
    name = "MACOSX_DEPLOYMENT_TARGET"
    target = str(os.environ.get(name) or sysconfig.get_config_var(name) or 0)
    if tuple(map(int, target.split("."))) < OLDEST_MACOS:
        os.environ[name] = ".".join(map(str, OLDEST_MACOS))


if __name__ == "__main__":  # the processes that translate may import this file
    if sys.platform == "darwin":
        raise_macos_target()
    setup(
        ext_modules=kernels(),
        cmdclass={"build_ext": BuildKernels},
        options={"build": {"build_base": str(BUILD)}, "bdist_wheel": {"py_limited_api": ABI3 and "cp311"}},
    )
