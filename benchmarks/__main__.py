"""Print the tables of docs/performance.md: python -m benchmarks [SECTION ...]"""

import argparse
import os
import platform
import re
import subprocess
import sys
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

SECTIONS = ("against_scripts", "peers", "scaling", "commands", "accuracy", "long_log", "studies")
PEERS = ("tespy", "pandapipes")


def hardware():
    listing = Path("/proc/cpuinfo")
    named = listing.exists() and re.search(r"model name\s*: (.+)", listing.read_text())
    versions = (f"{name} {metadata.version(name)}" for name in ("CasADi", "SciPy", "CoolProp"))
    return (
        f"{named[1] if named else platform.processor()}, {os.cpu_count()} cores, "
        f"{platform.system()}, Python {platform.python_version()}, {', '.join(versions)}."
    )


def main():
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; by default all")
    chosen = parser.parse_args().sections or SECTIONS
    if unknown := set(chosen) - set(SECTIONS):
        parser.error(f"There is no {', '.join(unknown)}. Choose from {', '.join(SECTIONS)}.")
    # Idle threads of a linear algebra library would count as CPU time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    print(hardware(), end="\n\n")
    for name in chosen:
        print(f"## {name}\n", flush=True)
        if name == "peers" and not all(map(find_spec, PEERS)):
            print('Left out. It needs: pip install -e ".[benchmarks]"\n')
        else:
            # In a process of its own, so that none inherits another's models or peak memory.
            call = f"from benchmarks.{name} import main; main()"
            subprocess.run([sys.executable, "-c", call], check=True)


if __name__ == "__main__":
    main()
