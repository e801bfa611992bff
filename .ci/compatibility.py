"""Run the tests on the oldest and the newest of what loopsim allows.

    python .ci/compatibility.py [oldest] [newest] [-- PYTEST OPTIONS]

Each run installs a wheel into a new environment, and so needs a package index.
"""

import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PYTHONS = {"oldest": "3.11", "newest": "3.13"}


def output_of(*call: str) -> str:
    if not shutil.which(call[0]):
        return ""
    done = subprocess.run(call, capture_output=True, text=True)
    return "" if done.returncode else done.stdout.strip()


def find_python(version: str) -> str | None:
    """On the PATH, by Windows' launcher, or among pyenv's."""
    calls = [[f"python{version}"], ["py", f"-{version}"]]
    if prefix := output_of("pyenv", "prefix", version):
        calls.append([f"{prefix}/bin/python"])
    found = (output_of(*call, "-c", "import sys; print(sys.executable)") for call in calls)
    return next(filter(None, found), None)


def lowest_versions() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    wanted = project["dependencies"] + project["optional-dependencies"]["dask"]
    return [each.partition(",<")[0].replace(">=", "==") for each in wanted]


def outcome(name: str, options: list[str]) -> str:
    python = find_python(PYTHONS[name])
    if python is None:
        return f"NOT RUN, since there is no Python {PYTHONS[name]} here. Install it."
    with tempfile.TemporaryDirectory() as folder:
        own = str(Path(folder, "Scripts" if sys.platform == "win32" else "bin", "python"))
        pins = lowest_versions() if name == "oldest" else []
        steps = {
            "making an environment": [python, "-m", "venv", folder],
            "installing": [own, "-m", "pip", "install", "-q", f"{ROOT}[dev]", *pins],
            "testing": [own, "-m", "pytest", "tests", *options],
        }
        for step, call in steps.items():
            if subprocess.run(call, cwd=ROOT).returncode:
                return f"FAILED in {step}"
    return "passed"


if __name__ == "__main__":
    words = sys.argv[1:] if "--" in sys.argv else [*sys.argv[1:], "--"]
    names, options = words[: words.index("--")], words[words.index("--") + 1 :]
    if not set(names) <= set(PYTHONS):
        sys.exit(__doc__)
    outcomes = {name: outcome(name, options) for name in names or PYTHONS}
    for name, said in outcomes.items():
        print(f"{name}, Python {PYTHONS[name]}: {said}")
    sys.exit(set(outcomes.values()) != {"passed"})
