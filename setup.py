"""Builds the Python package's library and binding with CMake.

KACZ_BUILD_FOLDER names a build folder to reuse.
"""
import importlib
import importlib.util
import os
import re
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup  # type: ignore
from setuptools.command.build_ext import build_ext  # type: ignore

ROOT = Path(__file__).resolve().parent


def version() -> str:
    text = (ROOT / "CMakeLists.txt").read_text(encoding="utf-8")
    return str(re.findall(r"project\(kacz VERSION ([\d.]+)", text)[0])


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        folder = os.environ.get("KACZ_BUILD_FOLDER")
        settings = ["-DKACZ_PYTHON=ON",
                    f"-DPython_EXECUTABLE={sys.executable}"]
        if folder is None:
            folder = os.path.abspath(self.build_temp)
            settings.append("-DKACZ_MPI=OFF")
        if importlib.util.find_spec("pybind11"):
            place = importlib.import_module("pybind11").get_cmake_dir()
            settings.append(f"-Dpybind11_DIR={place}")
        subprocess.run(["bash", str(ROOT / "scripts" / "build"), folder,
                        "kacz_python", *settings], check=True)
        prefix = Path(self.get_ext_fullpath(extension.name)).resolve()
        subprocess.run(["cmake", "--install", folder, "--component", "wheel",
                        "--strip", "--prefix", str(prefix.parents[1])],
                       check=True)


setup(version=version(), ext_modules=[Extension("kacz._core", [])],
      cmdclass={"build_ext": BuildWithCMake},
      options={"build": {"build_base": "build-wheel"}})
