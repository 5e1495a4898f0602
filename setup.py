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
    "auto_pickle": False,  # running state is never sent anywhere, and unpickling would bypass its checks
    "binding": False,  # lighter functions, except where a module asks for signatures that users will look at
}
GCC_FLAGS = ["-O2", "-g0", "-ffp-contract=off"]
KERNEL_FLAGS = ["--param=max-inline-insns-auto=200"]  # a .py cannot ask for a function to be inlined
RUNTIME = "timeline._cython_runtime"  # Cython's support code, compiled once and not into every module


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
            if not msvc and extension.name.startswith("timeline.kernel."):
                extension.extra_compile_args = GCC_FLAGS + KERNEL_FLAGS
            if sys.platform == "linux":
                extension.extra_compile_args = extension.extra_compile_args + ["-fno-plt"]
                extension.libraries = ["m"]  # or glibc binds a slower exp, kept for old programs
        self.try_compiler()
        c_sources = translate(self.extensions)
        for extension in self.extensions:
            extension.sources = c_sources[extension.name]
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
    options = {"build_dir": "build/cython", "nthreads": threads, "quiet": True}
    made = cythonize(extensions, compiler_directives=DIRECTIVES, shared_utility_qualified_name=RUNTIME, **options)
    return {extension.name: extension.sources for extension in made}


def hot_modules():
    sources = sorted(pxd.with_suffix(".py") for package in PACKAGES for pxd in Path(package).rglob("*.pxd"))
    modules = [Extension(".".join(path.with_suffix("").parts), [path.as_posix()]) for path in sources]
    return [Extension(RUNTIME, []), *modules]


if __name__ == "__main__":
    setup(ext_modules=[] if MODE == "interpreted" else hot_modules(), cmdclass={"build_ext": BuildAllOrNothing})
