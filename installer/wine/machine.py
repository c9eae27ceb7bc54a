"""A Windows 10 machine made of Wine, with Python and Inno Setup on it and no network for pip."""

import fcntl
import os
import re
import select
import shutil
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from subprocess import DEVNULL, PIPE, STDOUT

from installer.environment import install_system_packages
from installer.trial_user import virtual_screen
from installer.wine import downloads

assert sys.platform == "linux"

_COMPILER = "x86_64-w64-mingw32-gcc"
# Inno Setup, and the setup program that it makes, are 32-bit programs.
_PACKAGES = ["wine", "wine64", "wine32:i386", "fonts-wine", "gcc-mingw-w64-x86-64-win32", "xvfb", "xdotool", "git"]

# Wine 8 lacks parts of three of Windows' own libraries. These stand-ins stay in system32, out of the build.
_RANDOM_BYTES = """
    unsigned char SystemFunction036(void *, unsigned long);
    int ProcessPrng(void *data, unsigned long long size) { return SystemFunction036(data, size); }
"""
_NO_CONVERTER = "void *ucnv_open(const char *name, int *error) { *error = 4; return 0; }"
_COLOUR_FUNCTIONS = ["OpenColorProfileW", "CloseColorProfile", "GetColorProfileFromHandle", "WcsCreateIccProfile"]
_HOLD_DESKTOP = "import ctypes, sys; print(ctypes.windll.user32.GetDesktopWindow()); sys.stdin.read()"


class WineMachine:
    def __init__(self, folder: Path) -> None:
        self._downloads, self._prefix = folder / "downloads", folder / "prefix"
        self.drive = self._prefix / "drive_c"
        self.python = self.drive / "Python311" / "python.exe"
        self.environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(folder),  # Wine links its Desktop and Documents there.
            "LANG": "C.UTF-8",
            "WINEPREFIX": str(self._prefix),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "ucrtbase,mscms=n,b;winedbg.exe=;mscoree=;mshtml=;winemenubuilder.exe=",
            "PIP_NO_INDEX": "1",
            "PIP_FIND_LINKS": r"C:\wheels",
        }

    @contextmanager
    def running(self) -> Iterator[None]:
        """Start the machine, having made whatever it lacks, and afterwards stop every program on it."""
        install_system_packages(_PACKAGES)
        for folder in (self._downloads, self._prefix):
            folder.mkdir(parents=True, exist_ok=True)
        with self._alone(), virtual_screen() as display:
            wheels = downloads.wheels(downloads.project_requirements(), self._downloads)
            self.environment["DISPLAY"] = display
            try:
                if not self.python.exists():
                    self._install_windows()
                self._offer(wheels)
                self._build_stand_ins(wheels)
                with self._desktop():
                    yield
            finally:
                self._stop()

    def run(self, *command: str | Path, cwd: Path | None = None) -> int:
        """Run a Windows program and pass its output on. That takes a pipe: Python under Wine cannot write to a file."""
        with subprocess.Popen(
            ["wine", *command], cwd=cwd or self.drive, env=self.environment, stdin=DEVNULL, stdout=PIPE, stderr=STDOUT
        ) as process:
            pass_on_output(process)
        return process.returncode

    @contextmanager
    def _alone(self) -> Iterator[None]:
        """Every checkout shares the machine, so a second run waits for the first."""
        with open(self._downloads / "lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    @contextmanager
    def _desktop(self) -> Iterator[None]:
        """Keep Wine's services and desktop going. Otherwise each command would start them, and they would hold its
        pipes open for ever."""
        command = ["wine", str(self.python), "-u", "-c", _HOLD_DESKTOP]
        with subprocess.Popen(command, env=self.environment, stdin=PIPE, stdout=PIPE, stderr=DEVNULL) as holder:
            if not (holder.stdout and holder.stdout.readline()):
                raise SystemExit(f"Python does not start under Wine. Delete {self._prefix} and try again.")
            yield

    def _quietly(self, *command: str, check: bool = True) -> None:
        subprocess.run(command, env=self.environment, stdout=DEVNULL, stderr=DEVNULL, check=check)

    def _stop(self) -> None:
        self._quietly("wineserver", "--kill", check=False)
        self._quietly("wineserver", "--wait")

    def _install_windows(self) -> None:
        """Python comes last, as the sign that all is there."""
        print(f"Making a Windows machine in {self._prefix}", flush=True)
        shutil.rmtree(self._prefix)
        self._quietly("wine", "wineboot", "--init")
        self._quietly("wine", "winecfg", "-v", "win10")
        self._stop()
        # Wine's own C runtime lacks functions of complex numbers, which numpy needs.
        downloads.unpack(downloads.C_RUNTIME, self._downloads, self.drive / "windows/system32/ucrtbase.dll")
        downloads.unpack(downloads.INNO_SETUP, self._downloads, self.drive / "Program Files (x86)/Inno Setup 6")
        downloads.unpack(downloads.PYTHON, self._downloads, self.python.parent)

    def _offer(self, wheels: list[Path]) -> None:
        folder = self.drive / "wheels"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        for wheel in wheels:
            (folder / wheel.name).hardlink_to(wheel)

    def _build_stand_ins(self, wheels: list[Path]) -> None:
        qt = next(wheel for wheel in wheels if wheel.name.lower().startswith("pyside6_essentials"))
        core = zipfile.Path(qt, "PySide6/Qt6Core.dll").read_bytes()
        converters = {name.decode() for name in re.findall(rb"(?:ucnv|UCNV)_\w+", core)} - {"ucnv_open"}
        sources = {
            "bcryptprimitives": _RANDOM_BYTES,
            "icuuc": _NO_CONVERTER + _returning_nothing(sorted(converters)),
            "mscms": _returning_nothing(_COLOUR_FUNCTIONS),
        }
        for name, source in sources.items():
            library = self.drive / "windows" / "system32" / f"{name}.dll"
            command = [_COMPILER, "-shared", "-o", str(library), "-xc", "-", "-ladvapi32"]
            subprocess.run(command, input=source, text=True, check=True)


def pass_on_output(process: "subprocess.Popen[bytes]") -> None:
    """Until it has ended and gone quiet. A program that it left behind can hold the pipe open for ever."""
    assert process.stdout is not None
    while True:
        ended = process.poll() is not None
        if select.select([process.stdout], [], [], 0.5)[0]:
            if not (output := os.read(process.stdout.fileno(), 4096)):
                return
            sys.stdout.buffer.write(output)
            sys.stdout.flush()
        elif ended:
            return


def _returning_nothing(functions: list[str]) -> str:
    return "".join(f"void *{name}() {{ return 0; }}" for name in functions)
