"""The `ssd-desktop` command: make sure that a window can open, then open it.

Qt aborts the process when it lacks a display or a system library, so both are checked before Qt is imported.
The set-up script reads this file before anything is installed: keep its top-level imports to the standard library.
"""

import argparse
import ctypes
import os
import shlex
import shutil
import sys
import threading
from collections.abc import Iterable

# What Qt's wheels link to on Linux, and the Debian package that holds each. These are needed even with no screen.
DRAWING_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11.so.6": "libx11-6",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libfreetype.so.6": "libfreetype6",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libz.so.1": "zlib1g",
    "libzstd.so.1": "libzstd1",
}
X11_LIBRARIES = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb.so.1": "libxcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
WAYLAND_LIBRARIES = {
    "libwayland-client.so.0": "libwayland-client0",
    "libwayland-cursor.so.0": "libwayland-cursor0",
}
_DEBIAN_PACKAGES = DRAWING_LIBRARIES | X11_LIBRARIES | WAYLAND_LIBRARIES
_ARCH_PACKAGES = "dbus fontconfig glib2 libglvnd libxkbcommon-x11 wayland xcb-util-cursor xcb-util-keysyms xcb-util-wm"

_PLATFORMS_WITHOUT_A_SERVER = {"offscreen", "minimal", "minimalegl", "vnc", "linuxfb", "eglfs", "vkkhrdisplay"}
_DISPLAY_TIMEOUT_SECONDS = 10.0
_ERROR_ICON = 0x10  # Windows' MB_ICONERROR
_USE_SSD = "The `ssd` command needs no display: try `ssd run FILE`, `ssd report FILE -o OUT.pdf` or `ssd --help`."


def missing_libraries(libraries: Iterable[str]) -> list[str]:
    """Those of the libraries that cannot be loaded. The others stay loaded, so Qt does not pay for them again."""
    missing = []
    for library in libraries:
        try:
            ctypes.CDLL(library)
        except OSError:
            missing.append(library)
    return missing


def install_commands(libraries: list[str]) -> list[list[str]]:
    """The commands, for an administrator, that install the libraries; none if the package manager is unknown."""
    if shutil.which("apt-get"):
        return apt_commands(_DEBIAN_PACKAGES[library] for library in libraries)
    for manager in ("dnf", "zypper"):
        if shutil.which(manager):
            return [[manager, "install", "-y", *(f"{library}()(64bit)" for library in libraries)]]
    if shutil.which("pacman"):
        return [["pacman", "-S", "--needed", "--noconfirm", *_ARCH_PACKAGES.split()]]
    return []


def apt_commands(packages: Iterable[str]) -> list[list[str]]:
    return [["apt-get", "update"], ["apt-get", "install", "-y", "--no-install-recommends", *sorted(set(packages))]]


def install_advice(commands: list[list[str]]) -> str:
    if not commands:
        return "Install them with your system's package manager."
    sudo = "" if sys.platform != "win32" and os.geteuid() == 0 else "sudo "
    line = " && ".join(sudo + shlex.join(command) for command in commands)
    return f"Run this line, or ask an administrator to, and then try again:\n\n    {line}\n"


def library_problem(libraries: Iterable[str]) -> str | None:
    """Which of the libraries are missing and how to install them, or None if all are there."""
    missing = missing_libraries(libraries) if sys.platform == "linux" else []
    if not missing:
        return None
    return f"These system libraries are missing: {', '.join(missing)}.\n{install_advice(install_commands(missing))}"


def window_problem() -> str | None:
    """Why no window can open here, or None if one can. As in Qt, any one working platform is enough."""
    if sys.platform != "linux":
        return None
    problem = None
    for platform in _platforms():
        problem = _platform_problem(platform)
        if problem is None:
            break
    return problem


def _platforms() -> list[str]:
    chosen = [entry.partition(":")[0].lower() for entry in os.environ.get("QT_QPA_PLATFORM", "").split(";") if entry]
    if chosen:
        return chosen
    if os.environ.get("WAYLAND_DISPLAY"):
        return ["wayland", "xcb"] if os.environ.get("DISPLAY") else ["wayland"]
    return ["xcb"]


def _platform_problem(platform: str) -> str | None:
    if platform == "xcb":
        if not os.environ.get("DISPLAY"):
            return f"There is no display.\n{_USE_SSD}"
        return library_problem(DRAWING_LIBRARIES | X11_LIBRARIES) or _x11_problem()
    if platform.startswith("wayland"):
        return library_problem(DRAWING_LIBRARIES | WAYLAND_LIBRARIES) or _wayland_problem()
    if platform in _PLATFORMS_WITHOUT_A_SERVER:
        return library_problem(DRAWING_LIBRARIES)
    return f"QT_QPA_PLATFORM is set to '{platform}', which Qt does not have. Unset it, or set it to 'xcb' or 'wayland'."


def _x11_problem() -> str | None:
    """Connect as Qt will, credentials included, on a thread because a silent server would block for ever.

    The connection is left open: some X servers restart when their last client leaves.
    """
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connected = threading.Event()

    def connect() -> None:
        if not xcb.xcb_connection_has_error(ctypes.c_void_p(xcb.xcb_connect(None, None))):
            connected.set()

    attempt = threading.Thread(target=connect, daemon=True)
    attempt.start()
    attempt.join(_DISPLAY_TIMEOUT_SECONDS)
    return None if connected.is_set() else _no_answer("DISPLAY")


def _wayland_problem() -> str | None:
    wayland = ctypes.CDLL("libwayland-client.so.0")
    wayland.wl_display_connect.restype = ctypes.c_void_p
    connection = wayland.wl_display_connect(None)
    if not connection:
        return _no_answer("WAYLAND_DISPLAY")
    wayland.wl_display_disconnect(ctypes.c_void_p(connection))
    return None


def _no_answer(variable: str) -> str:
    return f"The display does not answer ({variable}={os.environ.get(variable, '')}).\n{_USE_SSD}"


def main() -> int:
    from ssd_desktop.version import NAME, VERSION

    parser = argparse.ArgumentParser(prog="ssd-desktop", description=f"Open the {NAME} window.", epilog=_USE_SSD)
    parser.add_argument("file", nargs="?", metavar="FILE", help="a project to open (.ssdproj)")
    parser.add_argument("--version", action="version", version=f"{NAME} {VERSION}")
    arguments = parser.parse_args()
    # The window takes the first hook over once it can show a message itself.
    sys.excepthook = lambda _kind, error, _traceback: _log(error)
    threading.excepthook = lambda fault: _log(fault.exc_value or fault.exc_type())
    try:
        problem = window_problem()
        if problem is None:
            from ssd_desktop.gui.loading import load_qt

            load_qt()
            from ssd_desktop.gui.app import run

            return run(arguments.file)
    except Exception as error:
        problem = _log(error)
    message = f"{NAME} cannot open its window. {problem}"
    if sys.platform == "win32" and sys.stderr is None:  # Started by a click, it has no console, and Qt may be at fault.
        ctypes.WinDLL("user32").MessageBoxW(None, message, NAME, _ERROR_ICON)
    else:
        print(message, file=sys.stderr)
    return 1


def _log(error: BaseException) -> str:
    from ssd_desktop.project.log import unexpected

    return unexpected(error)


if __name__ == "__main__":
    sys.exit(main())
