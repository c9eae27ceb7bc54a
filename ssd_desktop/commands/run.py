"""`ssd run`: solve a project's designs."""

import argparse
import json
import math
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from ssd_desktop.commands.choosing import complain, named_designs, printable
from ssd_desktop.errors import InputError
from ssd_desktop.inputs.units import listed
from ssd_desktop.project.changes import required_with
from ssd_desktop.project.model import Design, Project
from ssd_desktop.project.reading import read_project
from ssd_desktop.study.answer import Answer, Solution, solve_saved

if TYPE_CHECKING:
    from ssd_desktop.crosscheck import Check


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a project file")
    parser.add_argument("--json", action="store_true", help="print the answers as JSON")
    parser.add_argument(
        "--design", action="append", default=[], metavar="NAME", help="only this design; may be repeated"
    )
    parser.add_argument("--check", action="store_true", help="add the simulation cross-check")


def run(args: argparse.Namespace) -> int:
    records, solved, project = [], {}, read_project(args.file)
    for design in named_designs(project, args.design, args.file):
        record: dict[str, Any] = {"name": design.name, "method": design.method}
        try:
            solution = solved[design.name] = solve_saved(design)
        except InputError as error:
            for problem in error.problems:
                complain(args.file, design, problem)
            record |= dict.fromkeys(field.name for field in fields(Answer))
            record |= {"status": "invalid", "at": [], "remarks": [], "warnings": [], "error": str(error)}
            record |= {"check": None} if args.check else {}
        else:
            if args.json:
                record |= _record(solution, args.check)
            else:
                print("\n".join(_lines(design, solution, args.check)), end="\n\n", flush=True)
        records.append(record | {"fingerprint": design.fingerprint})
    if args.json:
        print(json.dumps({"designs": records}, indent=2, allow_nan=False))
    else:
        for lines in _joint_lines(project, solved):
            print("\n".join(lines), end="\n\n")
    return 2 if any(record.get("status") == "invalid" for record in records) else 0


def _record(solution: Solution, check: bool) -> dict[str, Any]:
    answer = solution.answer
    record = {**vars(answer), "at": [{"n": n, "value": value} for n, value in answer.at.items()]}
    if check:
        from ssd_desktop.crosscheck import cross_check

        record["check"] = _check_record(cross_check(solution)) if solution.size else None
    return record


def _check_record(check: "Check") -> dict[str, Any]:
    numbers = {"value": check.value, "standard_error": check.standard_error}
    return {
        **{key: value if math.isfinite(value) else None for key, value in numbers.items()},
        "agrees": check.agrees,
        **{key: _check_record(other) for key, other in check.others.items()},
    }


def _lines(design: Design, solution: Solution, check: bool) -> Iterator[str]:
    from ssd_desktop.presentation import enrolment, sentences

    answer = solution.answer
    paragraphs = [sentences.answer_sentence(solution), *answer.remarks, *sentences.afford_sentences(solution)]
    if solution.size:
        paragraphs.insert(1, enrolment.enrolment_sentence(solution, solution.size))
    paragraphs.insert(0, solution.findings.headline)
    if check and solution.size:
        from ssd_desktop.crosscheck import check_note, cross_check

        paragraphs.append(check_note(solution, cross_check(solution)).text)
    yield printable(f"{design.name}: {sentences.headline(solution)}")
    for paragraph in filter(None, [*paragraphs, *(f"Warning: {warning}" for warning in answer.warnings)]):
        yield _indented(paragraph)


def _joint_lines(project: Project, solved: Mapping[str, Solution]) -> Iterator[tuple[str, str]]:
    """For each set of designs whose goals are required at once."""
    from ssd_desktop.presentation.all_goals import combined

    for group in dict.fromkeys(frozenset({name, *required_with(project.comparisons, name)}) for name in solved):
        if left_out := sorted(group - solved.keys()):
            names = listed([f"“{name}”" for name in left_out])
            yield "Warning: Other goals are required too", _indented(f"No size above takes account of {names}.")
        elif len(group) > 1:
            joint = combined([(name, solution) for name, solution in solved.items() if name in group])
            yield printable(f"All goals at once: {joint.headline}"), _indented(joint.text)


def _indented(paragraph: str) -> str:
    return textwrap.fill(printable(paragraph), 100, initial_indent="  ", subsequent_indent="  ")
