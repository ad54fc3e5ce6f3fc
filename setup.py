"""Builds the Cython kernels. Everything else is declared in pyproject.toml.

BMHS_FAST_CHECKED=1 builds with bounds checks, AddressSanitizer and UBSan (GCC or Clang).
BMHS_FAST_ABI3=0 builds against the full C API instead of the stable ABI.
"""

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


class BuildKernels(build_ext):
    """Compiles in parallel, with flags that suit the compiler in use."""

    def build_extensions(self) -> None:
        self.parallel = self.parallel or os.cpu_count()
        if self.compiler.compiler_type != "msvc":
            # Fused multiply-adds would round differently from one processor to the next.
            flags = ["-ffp-contract=off", "-fno-trapping-math"]
            if sys.platform == "linux":  # small problems are mostly calls into the interpreter
                flags.append("-fno-plt")
            sanitizers = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if CHECKED else []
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


kernels = [
    extension(".".join(source.relative_to("src").with_suffix("").parts), source)
    for source in sorted(PACKAGE.rglob("*.pyx"))
]
setup(
    ext_modules=cythonize(
        [*kernels, extension(SHARED, SUPPORT / "cython_runtime.c")],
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
    ),
    cmdclass={"build_ext": BuildKernels},
    options={"build": {"build_base": str(BUILD)}, "bdist_wheel": {"py_limited_api": ABI3 and "cp311"}},
)
