"""Find a C compiler, and build a shared library with it."""

import os
import re
import shlex
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from loopsim.inputs.problems import InputError, Problem

_USUAL = ("cc", "gcc", "clang", "cl")
_REMEDY = (
    "Install gcc or clang (on macOS, xcode-select --install; on Windows, MinGW-w64, or Visual "
    "Studio's Build Tools and their x64 prompt), or name a compiler in CC."
)
_SUFFIXES = {"win": ".dll", "darwin": ".dylib", "linux": ".so"}


@dataclass(frozen=True)
class Compiler:
    command: tuple[str, ...]

    @classmethod
    def find(cls) -> "Compiler":
        given = os.environ.get("CC", "").strip()
        # It is a path, which may hold spaces, or else a command with its options.
        words = [given] if shutil.which(given) else shlex.split(given.replace("\\", "/"))
        for name in words[:1] or _USUAL:
            if found := shutil.which(name):
                return cls((str(Path(found).absolute()), *words[1:]))
        lack = f'there is no "{given}", which CC names' if given else "none was found"
        raise _refusal(f"An FMU needs a C compiler, and {lack}. {_REMEDY}")

    @property
    def _is_microsofts(self) -> bool:
        return Path(self.command[0]).stem.lower() in ("cl", "clang-cl")

    def build(self, source: Path, headers: Path, name: str) -> tuple[str, bytes]:
        """Return the library's place in an FMU, and its content."""
        system, bits = self._target(source.parent)
        library = name + _SUFFIXES[system]
        if self._is_microsofts:
            options = ["/nologo", "/LD", "/MT", f"/Fe{library}"]
        else:
            options = ["-shared", "-o", library, "-lm", "-static" if system == "win" else "-fPIC"]
        self._run(source.parent, "-O2", "-DDISABLE_PREFIX", f"-I{headers}", source.name, *options)
        return f"binaries/{system}{bits}/{library}", (source.parent / library).read_bytes()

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
            raise _refusal(
                f"The C compiler {call[0]} does not start: {error.strerror}. {_REMEDY}"
            ) from None
        if done.returncode:
            said = (done.stdout + done.stderr).strip()[-1500:]
            raise _refusal(f"The C compiler {call[0]} failed. {_REMEDY}\n{said}".strip())
        return done.stdout.strip()


def _refusal(message: str) -> InputError:
    return InputError([Problem("--fmu", message)], "The command")
