"""certkit as a user installs it: from its wheel, beside a stranger's backend."""

import json
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

PROJECT = """\
[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"

[project]
name = "stranger"
version = "7.0"

[project.entry-points."certkit.backends"]
stranger = "stranger:DecimalBackend"
broken = "stranger:Missing"
"""


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Run the `certkit` of a wheel, with the checkout nowhere on the path."""
    folder = tmp_path_factory.mktemp("installed")
    source, target = folder / "source", folder / "target"
    (source / "stranger").mkdir(parents=True)
    (source / "pyproject.toml").write_text(PROJECT)
    backend = (ROOT / "tests/backends/decimal_backend.py").read_bytes()
    (source / "stranger/__init__.py").write_bytes(backend)
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-index", "--no-deps", "--no-compile"]
    subprocess.run([*pip, "--no-build-isolation", "--target", target, ROOT, source], check=True)
    # -S skips the .pth file that links this environment to the checkout.
    env = os.environ | {"PYTHONPATH": f"{target}{os.pathsep}{sysconfig.get_path('platlib')}"}

    def run(*arguments):
        command = [sys.executable, "-S", target / "bin/certkit", *arguments]
        return subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)

    run.target = target
    return run


def test_the_wheel_and_an_outside_backend(installed, data):
    for file in [*ROOT.glob("proofs/*.*"), *ROOT.glob("proofs/coq/*.v")]:
        assert (installed.target / "certkit" / file.relative_to(ROOT)).is_file()
    assert installed("check", "--backend", "arb").returncode == 0

    listing = installed("backends").stdout
    assert "stranger  7.0  libmpdec" in listing and "does not load" in listing
    assert installed("check", "--backend", "broken").returncode == 2

    false = data / "certificates/refuted-pointwise-plain-thin-margin.toml"
    run = installed("check", "tong-xu-1.3168", false, "--backend", "stranger", "--json")
    results = [json.loads(line) for line in run.stdout.splitlines()]
    assert [(result["backend"], result["verdict"]) for result in results] == [
        ("stranger", "verified"),
        ("stranger", "refuted"),
    ]
