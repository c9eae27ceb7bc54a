"""The parts of the Wine check that need no Wine. `python installer/start.py wine` runs the whole."""

import sys
import zipfile
from subprocess import PIPE, Popen

import pytest
from packaging.requirements import Requirement

from installer.wine import downloads

NEEDS = {
    "reader": ['zones; sys_platform == "win32"', 'tty; sys_platform == "linux"', 'plots; extra == "plots"', "numpy>=1"],
    "zones": ["reader"],
}


@pytest.fixture
def fetched(monkeypatch):
    """Stands in for pip, with wheels that hold only their metadata, and lists what it was asked for."""
    asked = []

    def fetch(wanted, folder):
        asked.append(wanted)
        name, specifier = Requirement(wanted).name, Requirement(wanted).specifier
        version = next((each.version for each in specifier if each.operator == "=="), "1")
        lines = [f"Name: {name}", f"Version: {version}", *(f"Requires-Dist: {need}" for need in NEEDS.get(name, []))]
        wheel = folder / f"{name}-{version}.whl"
        with zipfile.ZipFile(wheel, "w") as archive:
            archive.writestr(f"{name}-{version}.dist-info/METADATA", "\n".join(lines))
        return wheel

    monkeypatch.setattr(downloads, "_fetch_wheel", fetch)
    return asked


def test_what_only_windows_needs_is_fetched_once_at_the_tested_version(fetched, tmp_path, monkeypatch):
    monkeypatch.setattr(downloads, "CONSTRAINTS", tmp_path / "pins.txt")
    for version in ("2.1", "2.1", "2.2"):
        downloads.CONSTRAINTS.write_text(f"# Tested\nNumPy=={version}\n")
        names = [wheel.name for wheel in downloads.wheels(["Reader"], tmp_path)]
        assert names == [f"numpy-{version}.whl", "reader-1.whl", "zones-1.whl"]
    assert len(fetched) == 4


def test_an_extra_brings_its_own_needs(fetched, tmp_path):
    assert "plots-1.whl" in [wheel.name for wheel in downloads.wheels(["reader[plots]"], tmp_path)]


def test_a_tool_with_another_checksum_is_refused_and_not_kept(fetched, tmp_path):
    with pytest.raises(SystemExit, match="checksum"):
        downloads.unpack(downloads.INNO_SETUP, tmp_path, tmp_path / "inno")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.skipif(sys.platform != "linux", reason="Wine is run from Linux")
def test_a_program_that_is_left_behind_does_not_hold_up_the_check(capfd):
    from installer.wine.machine import pass_on_output

    with Popen(["sh", "-c", "exec 3<&0; cat <&3 & echo passed"], stdin=PIPE, stdout=PIPE) as process:
        pass_on_output(process)
    assert (process.returncode, capfd.readouterr().out) == (0, "passed\n")
