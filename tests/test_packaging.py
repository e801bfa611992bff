"""An installed loopsim is whole without its checkout, and needs no compiler, screen or network."""

import json
import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from rigs import ROOT

# It runs the installed command, after making sure that it is that one.
OFFLINE = """
import sys

def refuse(event, _):
    assert event not in ("socket.connect", "socket.getaddrinfo"), "It reached for the network."

sys.addaudithook(refuse)
site = sys.argv.pop(1)
sys.path.insert(0, site)
import loopsim.cli
assert loopsim.__file__.startswith(site)
loopsim.cli.main()
"""


def python(*arguments, **settings):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, **settings)
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    return done.stdout


def pip(*arguments):
    python(
        "-m", "pip", *arguments, "--no-deps", "--no-build-isolation", "--no-index", "--no-cache-dir"
    )


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from the source package, which must therefore be whole too."""
    folder = tmp_path_factory.mktemp("dist")
    python("-m", "hatchling", "build", "-t", "sdist", "-d", folder, cwd=ROOT)
    pip("wheel", *folder.glob("*.tar.gz"), "--wheel-dir", folder)
    return next(folder.glob("*.whl"))


def test_the_wheel_carries_every_file_of_the_package_and_the_scenarios(wheel):
    homes = {"loopsim": "loopsim", "scenarios": "loopsim/shipped_scenarios"}
    expected = {
        f"{home}/{path.relative_to(ROOT / folder).as_posix()}"
        for folder, home in homes.items()
        for path in (ROOT / folder).rglob("*.*")
        if path.suffix != ".pyc" and not path.parent.name.endswith("-results")
    }
    assert {"loopsim/py.typed", "loopsim/export/c/fmu.c"} < expected
    assert {
        name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name
    } == expected


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_example_runs_once_installed(source, request, tmp_path):
    if source == "git" and not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("This is no git checkout.")
    package = f"git+{ROOT.as_uri()}" if source == "git" else request.getfixturevalue("wheel")
    site, work = tmp_path / "site", tmp_path / "a folder" / "контур"
    pip("install", "--no-compile", package, "--target", site)
    assert list(site.glob("*/loopsim")) + list(site.glob("*/loopsim.exe"))
    work.mkdir(parents=True)
    # No program can be found, there is no screen, and the terminal has a legacy code page.
    bare = {key: value for key, value in os.environ.items() if "DISPLAY" not in key}
    bare |= {"PATH": "", "PYTHONIOENCODING": "cp1252"}
    for arguments in (["examples", "oil-cold-start"], ["run", "oil-cold-start.toml"]):
        python("-c", OFFLINE, site, *arguments, cwd=work, env=bare)
    results = work / "oil-cold-start-results"
    assert json.loads((results / "summary.json").read_text("utf-8"))["status"] == "steady"
    assert "Cold start" in (results / "report.html").read_text("utf-8")
