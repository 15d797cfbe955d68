"""Builds the release wheel, which holds every kernel compiled for the baseline processor.

    python scripts/build_wheel.py [FOLDER] [--also PYTHON ...]

The kernels suit this operating system, architecture and minor version of Python. The wheel
installs anywhere else too, and compiles there as an install from source does.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from importlib.metadata import version
from pathlib import Path

from packaging.requirements import Requirement

from oddpath_solver.runtime.kernel_cache import BASELINE, SHIPPED

ROOT = Path(__file__).parents[1]


def copy_sources(tree: Path) -> list[Path]:
    """Copy what the wheel is built from, and return the folders that hold its packages."""
    project = (ROOT / "pyproject.toml").read_text()
    packages = tomllib.loads(project)["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    for package in packages:
        shutil.copytree(
            ROOT / package, tree / package, ignore=shutil.ignore_patterns("__pycache__")
        )
    shutil.copy(ROOT / "README.md", tree)
    (tree / "pyproject.toml").write_text(with_compiler_pinned(project))
    return [(tree / package).parent for package in packages]


def with_compiler_pinned(project: str) -> str:
    """On machines like this one. Any other version of the compiler would ignore the kernels."""
    for line in tomllib.loads(project)["project"]["dependencies"]:
        needed = Requirement(line)
        if needed.name == "numba" and needed.marker.evaluate():
            condition = line.partition(";")[2]
            pins = [f'"{name}=={version(name)};{condition}"' for name in ("numba", "llvmlite")]
            project = project.replace(f'"{line}"', ", ".join(pins))
    return project


def warm(python: str, path: list[Path], cache: Path, **settings: str) -> None:
    variables = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    variables |= {"PYTHONPATH": os.pathsep.join(map(str, path)), "PYTHONDONTWRITEBYTECODE": "1"}
    variables |= {"NUMBA_CACHE_DIR": str(cache), **settings}
    program = "from oddpath_client.cli import main; main()"
    subprocess.run([python, "-P", "-c", program, "warm"], env=variables, check=True)


def build(output: Path, pythons: list[str], scratch: Path) -> Path:
    tree, unpacked, empty_cache = scratch / "tree", scratch / "unpacked", scratch / "cache"
    path = copy_sources(tree)
    kernels = tree / "solver" / SHIPPED.relative_to(SHIPPED.parents[2])
    for python in pythons:
        warm(python, path, kernels, NUMBA_CPU_NAME=BASELINE[0], NUMBA_CPU_FEATURES=BASELINE[1])
    for file in kernels.iterdir():
        if file.suffix != ".kernel":
            file.unlink()
    pip = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir"]
    subprocess.run([*pip, scratch, tree], check=True)
    (wheel,) = scratch.glob("*.whl")

    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(unpacked)
    for python in pythons:
        warm(python, [unpacked], empty_cache)
    if missed := sorted(file.name for file in empty_cache.glob("*.kernel")):
        sys.exit(f"The wheel still had to compile {', '.join(missed)}.")
    output.mkdir(parents=True, exist_ok=True)
    return Path(shutil.copy(wheel, output))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "dist")
    parser.add_argument(
        "--also",
        action="append",
        default=[],
        metavar="PYTHON",
        help="another version of Python to compile for, which has oddpath's dependencies",
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        print(build(options.folder, [sys.executable, *options.also], Path(scratch)))


if __name__ == "__main__":
    main()
