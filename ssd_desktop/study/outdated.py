"""Marks words that were written for other values: reasons, notes, and names that the user did not choose.

The mark is part of the text, so it is saved, undone and printed wherever the text is.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from ssd_desktop.inputs.paths import Raw, value_at
from ssd_desktop.methods import load_method
from ssd_desktop.methods.inputs import PLAN_KEYS
from ssd_desktop.project.changes import unused_name, with_design
from ssd_desktop.project.examples import examples
from ssd_desktop.project.model import Design, Project

MARK = "[Written for other values, and not confirmed.] "
_EDITED = " (edited)"
_BESIDE_THE_TRIAL = ("outcome_unit", "evaluate_at", "max_n")
_BESIDE_THE_VALUE = ("name", "study", "estimated", "per_treated")
"""Keys within a prior or an outcome that its reason is not about."""
_PRIORS = ("design_prior", "analysis_prior", "control.design_prior", "control.analysis_prior", "priors")
_FROM_STUDIES = ("historical", "studies", "meta_analysis")


def is_marked(text: str) -> bool:
    return text.startswith(MARK)


def unmarked(text: str) -> str:
    return text.removeprefix(MARK)


class Marker:
    """It remembers what each text was written for, so that a mark goes again if its value comes back."""

    def __init__(self) -> None:
        self._written_for: dict[tuple[object, ...], Any] = {}

    def edited(self, project: Project, place: int, after: Design) -> Project:
        """The project with `after` for the design at this place, and with whatever that outdates marked."""
        before = project.designs[place]
        if before.inputs == after.inputs:
            return with_design(project, place, after)
        after = replace(self.with_marks(before, after), name=self._name(project, before, after))
        return _with_examples_marks(with_design(project, place, _with_studies_in_doubt(before, after)))

    def with_marks(self, before: Design, after: Design) -> Design:
        """On its reasons and notes. An example's reasons are all about its own outcome."""
        of_examples = {text for design in _example_designs() for text in design.rationale.values()}

        def reason(path: str, text: str) -> str:
            name = unmarked(text) in of_examples
            was, now = (
                [_without(value_at(each.inputs, path), _BESIDE_THE_VALUE), name and each.inputs.get("outcome_name")]
                for each in (before, after)
            )
            return (
                self._kept_up((before.identity, path), text, was, now) if before.rationale.get(path) == text else text
            )

        was, now = (_trial(each.inputs, "outcome_name") for each in (before, after))
        notes = self._kept_up((before.identity, "notes"), after.notes, was, now)
        return replace(after, notes=notes, rationale={at: reason(at, text) for at, text in after.rationale.items()})

    def _kept_up(self, key: tuple[object, ...], text: str, was: Any, now: Any) -> str:
        """Words that came before their numbers were not written for other ones."""
        plain = unmarked(text)
        if text != plain:
            return plain if self._written_for.get((*key, plain)) == now else text
        if was == now or not text.strip() or "" in _leaves(was):
            return text
        self._written_for[*key, text] = was
        return MARK + text

    def _name(self, project: Project, before: Design, after: Design) -> str:
        """A step's search does not depend on how its size becomes patients."""
        plain = before.name.removesuffix(_EDITED)
        found = plain.rstrip("0123456789 ") in load_method(before.method).form.found_names
        was, now = (_trial(each.inputs, *("outcome_name", *PLAN_KEYS) * found) for each in (before, after))
        key = before.identity, "name", plain
        if plain != before.name:
            return unused_name(project, plain) if self._written_for.get(key) == now else after.name
        of_example = any(plain.startswith(each.name) and _is_same(each, before) for each in _example_designs())
        if was == now or not (found or of_example):
            return after.name
        self._written_for[key] = was
        return unused_name(project, plain + _EDITED)


def _without(value: Any, keys: tuple[str, ...]) -> Any:
    if isinstance(value, Mapping):
        return {key: _without(each, keys) for key, each in value.items() if key not in keys}
    return [_without(each, keys) for each in value] if isinstance(value, list | tuple) else value


def _trial(inputs: Raw, *ignored: str) -> Any:
    return _without(inputs, (*_BESIDE_THE_TRIAL, *ignored))


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, Mapping | list | tuple):
        for each in value.values() if isinstance(value, Mapping) else value:
            yield from _leaves(each)
    else:
        yield value


def _example_designs() -> Iterator[Design]:
    return (design for example in examples().values() for design in example.designs)


def _is_same(one: Design, other: Design) -> bool:
    return one.method == other.method and bool(_trial(one.inputs) == _trial(other.inputs))


def _with_examples_marks(project: Project) -> Project:
    """An example's title and notes hold for as long as every design is one of its own."""
    for example in examples().values():
        own_title = project.title.removesuffix(_EDITED) == example.title
        own_notes = unmarked(project.notes) == example.notes
        if own_title or own_notes:
            edited = not all(any(_is_same(each, own) for own in example.designs) for each in project.designs)
            title = example.title + _EDITED * edited if own_title else project.title
            return replace(project, title=title, notes=MARK * edited + example.notes if own_notes else project.notes)
    return project


def _studies(prior: Any) -> list[Any]:
    """Each study in a prior as it is stated, without its weight."""
    if isinstance(prior, Mapping) and prior.get("kind") in _FROM_STUDIES:
        studies = prior.get("studies", [prior])
        return _without(studies, ("weight", "name", "kind")) if isinstance(studies, list | tuple) else []
    parts = prior.values() if isinstance(prior, Mapping) else prior if isinstance(prior, list | tuple) else ()
    return [study for part in parts for study in _studies(part)]


def studies_from_examples(design: Design) -> list[str]:
    """The paths of the priors that hold any of an example's earlier studies, unless it is still an example's design."""
    return [] if any(_is_same(design, each) for each in _example_designs()) else list(_sharing_studies(design))


def _sharing_studies(design: Design) -> dict[str, Design]:
    """By path, each with an example's design that has one of the same studies."""
    own = {path: studies for path in _PRIORS if (studies := _studies(value_at(design.inputs, path)))}
    return {
        path: each
        for each in (_example_designs() if own else ())
        for path in own
        if any(study in own[path] for study in _studies(each.inputs))
    }


def _with_studies_in_doubt(before: Design, after: Design) -> Design:
    """Once an example's outcome has another name, its studies may be of another disease."""
    old, new = (each.inputs.get("outcome_name") for each in (before, after))
    if old == new:
        return after
    doubted = {path: each.inputs.get("outcome_name") for path, each in _sharing_studies(after).items()}
    kept = [path for path in after.assumed if path not in doubted or doubted[path] != new]
    return replace(after, assumed=tuple(dict.fromkeys([*kept, *(path for path in doubted if doubted[path] == old)])))
