"""Find a C compiler, and build a shared library with it."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

_USUAL = ("cc", "gcc", "clang", "cl")
_REMEDY = (
    "Install gcc or clang (on macOS, xcode-select --install; on Windows, MinGW-w64, or Visual "
    "Studio's Build Tools and their x64 prompt), or name a compiler in CC."
)
_SUFFIXES = {"win": ".dll", "darwin": ".dylib", "linux": ".so"}
# Loops may take several entries at once, but every operation must round as it would alone.
_EXACT = "-ftree-vectorize -fno-fast-math -fno-math-errno -fno-trapping-math -ffp-contract=off"


class CompilerError(Exception):
    """There is no compiler that works. The message has the remedy."""


@dataclass(frozen=True)
class Library:
    """A file that was built for a `platform`, such as linux64."""

    path: Path
    platform: str


@dataclass(frozen=True)
class Compiler:
    command: tuple[str, ...]

    @classmethod
    def find(cls) -> "Compiler":
        given = os.environ.get("CC", "").strip()
        # It is a path, which may hold spaces, or else a command with its options.
        words = [given] if shutil.which(given) else shlex.split(given.replace("\\", "/"))
        for name in words[:1] or _USUAL:
            if (found := shutil.which(name)) and not _is_placeholder(found):
                return cls((str(Path(found).absolute()), *words[1:]))
        lack = f'There is no "{given}", which CC names' if given else "None was found"
        raise CompilerError(f"{lack}. {_REMEDY}")

    @property
    def _is_microsofts(self) -> bool:
        return Path(self.command[0]).stem.lower() in ("cl", "clang-cl")

    def build(self, source: Path, name: str, *options: str) -> Library:
        """Build a library of this name beside its source."""
        system, bits = self._target(source.parent)
        library = name + _SUFFIXES[system]
        if self._is_microsofts:
            own = ["/nologo", "/LD", "/MT", f"/Fe{library}"]
        else:
            own = [*_EXACT.split(), "-shared", "-o", library, "-lm"]
            own.append("-static" if system == "win" else "-fPIC")
        self._run(source.parent, "-O2", *options, source.name, *own)
        return Library(source.parent / library, f"{system}{bits}")

    def _target(self, folder: Path) -> tuple[str, int]:
        """What it compiles for, which for a cross-compiler is not this machine."""
        if self._is_microsofts:
            return "win", 32 if os.environ.get("VSCMD_ARG_TGT_ARCH") == "x86" else 64
        machine = self._run(folder, "-dumpmachine")
        is_windows = re.search("mingw|windows|cygwin", machine)
        system = "win" if is_windows else "darwin" if re.search("apple|macos", machine) else "linux"
        return system, 64 if "64" in machine.partition("-")[0] else 32

    def _run(self, folder: Path, *options: str) -> str:
        call = [*self.command, *options]
        try:
            done = subprocess.run(
                call, cwd=folder, capture_output=True, text=True, errors="replace"
            )
        except OSError as error:
            raise CompilerError(f"{call[0]} does not start: {error.strerror}. {_REMEDY}") from None
        if done.returncode:
            said = (done.stdout + done.stderr).strip()[-1500:]
            raise CompilerError(f"{call[0]} failed. {_REMEDY}\n{said}".strip())
        return done.stdout.strip()


def _is_placeholder(path: str) -> bool:
    """Until its developer tools are installed, the compiler of macOS only opens a dialogue."""
    if sys.platform != "darwin" or not path.startswith("/usr/bin/"):
        return False
    return subprocess.run(["/usr/bin/xcode-select", "-p"], capture_output=True).returncode != 0
