"""The worked examples that ship with the product."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

from ssd_desktop.bundled import RESOURCES
from ssd_desktop.project.model import Project
from ssd_desktop.project.reading import read_project


@cache
def examples() -> Mapping[Path, Project]:
    return {path: read_project(path) for path in sorted((RESOURCES / "examples").glob("*.ssdproj"))}
