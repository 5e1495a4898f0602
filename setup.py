"""Compile every module that has a .pxd beside it; without a C compiler, install the plain source."""

import os
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError, PlatformError

PACKAGES = ("timeline", "generators", "contracts", "reports")
MODE = os.environ.get("TIMELINE_SIM_MODE", "")
if MODE not in ("", "compiled", "interpreted"):
    sys.exit(f"TIMELINE_SIM_MODE must be 'compiled' or 'interpreted', got {MODE!r}")

DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,  # the .pxd files hold the C types; annotations are for mypy
    "nonecheck": True,
    "cpow": True,
}
GCC_FLAGS = ["-O2", "--param=max-inline-insns-auto=100", "-g0", "-ffp-contract=off"]


class BuildAllOrNothing(build_ext):
    """Compiled modules call each other's C methods, so half a build would not import."""

    def finalize_options(self):
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()

    def build_extensions(self):
        # A fused multiply-add rounds differently from the interpreter.
        msvc = self.compiler.compiler_type == "msvc"
        for extension in self.extensions:
            extension.extra_compile_args = ["/fp:precise"] if msvc else GCC_FLAGS
            if os.name == "posix":
                extension.libraries = ["m"]  # or glibc binds a slower exp, kept for old programs
        self.try_compiler()
        for extension, translated in zip(self.extensions, translate(self.extensions), strict=True):
            extension.sources = translated.sources
        super().build_extensions()

    def try_compiler(self):
        """Fail now if at all, before Cython has spent a minute."""
        probe = Path(self.build_temp, "probe.c")
        probe.parent.mkdir(parents=True, exist_ok=True)
        probe.write_text("#include <Python.h>\n")
        self.compiler.compile([str(probe)], output_dir=self.build_temp)

    def run(self):
        inplace = self.inplace
        try:
            super().run()
        except (CCompilerError, ExecError, PlatformError, OSError) as error:
            if MODE == "compiled":
                raise
            print(f"timeline-sim: could not compile ({error}); it will run interpreted", file=sys.stderr)
            for self.inplace in {False, inplace}:
                for extension in self.extensions:
                    Path(self.get_ext_fullpath(extension.name)).unlink(missing_ok=True)
            self.extensions = []


def translate(extensions):
    from Cython.Build import cythonize

    threads = os.cpu_count() if sys.platform == "linux" else 0  # elsewhere its workers would run this file again
    return cythonize(extensions, build_dir="build/cython", compiler_directives=DIRECTIVES, nthreads=threads, quiet=True)


def hot_modules():
    sources = sorted(pxd.with_suffix(".py") for package in PACKAGES for pxd in Path(package).rglob("*.pxd"))
    return [Extension(".".join(path.with_suffix("").parts), [path.as_posix()]) for path in sources]


if __name__ == "__main__":
    setup(ext_modules=[] if MODE == "interpreted" else hot_modules(), cmdclass={"build_ext": BuildAllOrNothing})
