"""The package, built and installed as a user would, and run far from the checkout."""

import shutil
import subprocess
import sys

import pytest

from bench._cost.toolchain import run
from support.needs import ROOT, program


@pytest.fixture
def tree(tmp_path):
    """The files that a commit would hold."""
    listing = ("ls-files", "--cached", "--others", "--exclude-standard", "-z")
    for name in run(program("git"), "-C", ROOT, *listing).split("\0"):
        if (ROOT / name).is_file():
            (tmp_path / "tree" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, tmp_path / "tree" / name)
    return tmp_path / "tree"


def installed(requirement, folder):
    """The commands of a new environment that has the package and what it asks for, and no more."""
    run(program("uv"), "venv", "--python", sys.executable, folder)
    run(program("uv"), "pip", "install", "--python", folder / "bin/python", requirement)
    return folder / "bin"


def caller(commands, folder):
    def call(name, *arguments):
        done = subprocess.run(
            [commands / name, *arguments], cwd=folder, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return call


def check_commands(commands, folder):
    call = caller(commands, folder)
    folder.mkdir()
    assert "tracking" in call("attiq", "demo")
    assert (folder / "attiq-demo.html").stat().st_size > 100_000
    call("attiq", "export", "--library", "flight")
    assert "attiq_add_gyro" in (folder / "flight/attiq.c").read_text(encoding="utf-8")
    assert "run" in call("attiq-hil", "--help")
    boards = "from attiq_hil.boards import board_names; print(*board_names())"
    assert "stm32f405" in call("python", "-c", boards)


def test_a_wheel_built_from_the_sdist(tree, tmp_path, monkeypatch):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path / "dist", tree)
    shutil.rmtree(tree)
    (wheel,) = (tmp_path / "dist").glob("attiq-*-cp311-abi3-*.whl")
    commands = installed(wheel, tmp_path / "env")
    check_commands(commands, tmp_path / "elsewhere")

    program("arm-none-eabi-gcc")
    program("qemu-system-arm")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    call = caller(commands, tmp_path / "elsewhere")
    call("attiq", "simulate", "-o", "orbit.csv", "--set", "duration=20")
    assert "identical" in call("attiq-hil", "run", "orbit.csv", "--emulate", "stm32f405")


def test_an_install_from_a_git_url(tree, tmp_path, monkeypatch):
    monkeypatch.setenv("SKBUILD_CMAKE_BUILD_TYPE", "None")  # the test above optimises
    git = [program("git"), "-C", tree, "-c", "user.name=test", "-c", "user.email=test@localhost"]
    run(*git, "init")
    run(*git, "add", "--all")
    run(*git, "-c", "commit.gpgsign=false", "commit", "--message", "Everything")
    commands = installed(f"attiq @ git+{tree.as_uri()}", tmp_path / "env")
    shutil.rmtree(tree)
    check_commands(commands, tmp_path / "elsewhere")
