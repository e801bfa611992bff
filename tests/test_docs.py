"""The manual is current, and what it shows runs."""

import re
import shlex
import subprocess
import sys
import tomllib

import pytest
import write_reference
from rigs import ROOT, command

import loopsim

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language, pages=PAGES):
    return [
        block
        for page in pages
        for block in re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)
    ]


def test_the_reference_is_current():
    assert write_reference.PATH.read_text("utf-8") == write_reference.reference()


@pytest.mark.parametrize("code", blocks("python"), ids=lambda code: code.split()[1])
def test_python_examples_run(code):
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("line", re.findall(r"^loopsim (.*)", "".join(blocks("sh")), re.M))
def test_commands_run(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = command(*shlex.split(line.replace("scenarios/", f"{ROOT.as_posix()}/scenarios/")))
    assert done.exit_code == 0, done.output


def test_the_example_scenario_settles_within_its_limits(tmp_path):
    (tmp_path / "loop.toml").write_text(blocks("toml", [ROOT / "docs/scenarios.md"])[0], "utf-8")
    result = loopsim.load(tmp_path / "loop.toml").simulate()
    assert (result.status, result.limits_met, result.warnings) == ("steady", True, [])


def test_the_example_fluids_are_valid():
    fluids = tomllib.loads(blocks("toml", [ROOT / "docs/fluids.md"])[0])["fluids"]
    assert all(300.0 in loopsim.Fluid(**entry).liquid(name).span for name, entry in fluids.items())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]*)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_ci_runs_the_readmes_test_command():
    (line,) = [each for each in "".join(blocks("sh", PAGES[:1])).splitlines() if "pytest" in each]
    assert line in (ROOT / ".ci/run").read_text()
