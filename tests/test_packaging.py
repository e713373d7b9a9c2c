"""The package, installed from a wheel or a git URL, works away from the checkout."""

import os
import shutil
import subprocess
import sys

import pytest

from support import ROOT, SAMPLES

pytestmark = pytest.mark.packaging


def run(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_the_installed_command_runs_a_sample(route, tmp_path):
    source = tmp_path / "source"
    shutil.copytree(
        ROOT / "core", source / "core", ignore=shutil.ignore_patterns("__pycache__", "*.egg-info")
    )
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, source)
    if route == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path, source)
        (package,) = tmp_path.glob("*.whl")
    else:
        for step in ("init", "add .", "-c user.name=test -c user.email=test commit -m test"):
            run("git", *step.split(), cwd=source)
        package = f"git+{source.as_uri()}"
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", tmp_path / "site", package)
    shutil.rmtree(source)

    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    assert run(sys.executable, "-c", "import tankzones; print(tankzones.__file__)", **options).startswith(
        str(tmp_path)
    )
    command = tmp_path / "site" / "bin" / "tankzones"
    run(command, "run", SAMPLES / "crude_terminal" / "study.toml", "--out", "out", "--eml", **options)
    assert len(list((tmp_path / "out").iterdir())) == 7
    assert " 0 outside" in run(command, "validate", **options)
