"""The inputs that every method takes, and the scale, plan and arms that they come to."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, ClassVar, NamedTuple, Self

from ssd_desktop.errors import Problem, refusal
from ssd_desktop.inputs.check import checked
from ssd_desktop.inputs.declare import (
    CONTROL,
    MEASURED,
    PRACTICAL,
    Context,
    Forms,
    Model,
    Number,
    Numbers,
    Option,
    Section,
    Text,
    Varying,
    declared,
    when_stated,
)
from ssd_desktop.inputs.paths import Raw, join
from ssd_desktop.inputs.scale import RATE, Scale
from ssd_desktop.inputs.tree import Node, tree
from ssd_desktop.inputs.units import Unit, capitalised, counted
from ssd_desktop.model import enrolment
from ssd_desktop.model.criteria import Criterion
from ssd_desktop.model.endpoints import PER_TREATED, Binary, Endpoint
from ssd_desktop.model.plan import LARGEST_N, Plan
from ssd_desktop.model.priors.base import Prior
from ssd_desktop.model.priors.parametric import PointPrior, SameAsDesign
from ssd_desktop.probability.distributions import Distribution, Gamma, Normal

MOST_EVALUATED = 10_000
PLAN_KEYS = ("event_probability", "recruitment", "share_counted", "dropout", "cluster")
"""The inputs that turn a size into patients."""


def sizes(context: Context) -> Unit:
    name = "on treatment" if context.two_arms else context.scale.counts
    return Unit(name, 1, LARGEST_N, whole=True, is_size=True)


def _is_timed(context: Context) -> bool:
    """Whether the design holds times, or rates per time. Gamma priors are those of such rates."""
    return context.scale.has_times or context.scale.family.conjugate is Gamma


_UNIT = Text(
    lambda context: "Unit of time" if _is_timed(context) else "Unit",
    lambda context: (
        "Such as months or years. Every time and every rate in this design must be in this one unit."
        if _is_timed(context)
        else "What the outcome is measured in, such as mmHg."
    ),
    group=MEASURED,
    shown=lambda context: _is_timed(context) or not (context.scale.unit.percent or context.scale.ratio),
)


class ControlArm(Model):
    """A method declares a subclass that says which priors it takes."""

    design_prior: Prior
    analysis_prior: Prior
    per_treated: Annotated[float, PER_TREATED] = 1.0


def ask_control(model: type[ControlArm], shown: Varying[bool] = True) -> Section:
    return Section(
        "Control arm",
        "With a control arm, the trial is about the difference: treatment minus control.",
        model,
        optional=True,
        group=CONTROL,
        shown=shown,
    )


def _countable(context: Context) -> dict[str, str]:
    events = {"events": "Events (the effect is a log hazard or odds ratio)"}
    scale = context.scale
    return {scale.counts: capitalised(scale.counts)} if scale.transformed else {"patients": "Patients", **events}


_COUNTS = Option(
    "The size counts",
    "The precision of a hazard or odds ratio depends on the number of events, not of patients.",
    _countable,
    group=MEASURED,
    last=True,
    shown=lambda context: context.scale.family.conjugate is Normal,
)


@dataclass(frozen=True)
class Arm:
    analysis: Distribution
    design: Distribution


class StatedArm(NamedTuple):
    prefix: str
    """Of its priors' paths."""
    analysis: Prior
    design: Prior


class Inputs(Model):
    """A method declares a subclass, with its own `design_prior` and `criterion`."""

    key: ClassVar[str]
    """The method's name in files."""
    endpoint_key: ClassVar[str] = "endpoint"

    design_prior: Prior
    criterion: Criterion
    outcome_name: Annotated[
        str, Text("Outcome", "What the trial measures, as the protocol will name it.", group=MEASURED)
    ] = ""
    outcome_unit: Annotated[str, _UNIT] = ""
    counts: Annotated[str, _COUNTS] = "patients"
    """As stated. `plan.counts` is what n counts."""
    event_probability: Annotated[float | None, enrolment.EVENT_PROBABILITY] = None
    """As stated. `plan.event_probability` may come from `recruitment` instead."""
    recruitment: Annotated[enrolment.Recruitment | None, enrolment.RECRUITMENT] = None
    share_counted: Annotated[float | None, enrolment.SHARE_COUNTED] = None
    dropout: Annotated[float, enrolment.DROPOUT] = 0.0
    cluster: Annotated[enrolment.Cluster | None, enrolment.CLUSTER] = None
    chosen_n: Annotated[
        float | None,
        Number(
            "Size of the trial",
            lambda context: (
                "With clusters, this counts independent patients: the trial's own, divided by the design effect. To "
                "give the trial's own number, choose “I can recruit”."
                if context.get("cluster")
                else "The size that the trial will have. The answer then says what a trial of this size can show."
            ),
            sizes,
            group=PRACTICAL,
            shown=when_stated,
        ),
    ] = None
    can_enrol: Annotated[
        float | None,
        Number(
            "Patients to enrol",
            "All the patients that you can recruit, in both arms and counting any who will drop out. The answer then "
            "says what they can show.",
            Unit("patients in all", 1, LARGEST_N, whole=True),
            group=PRACTICAL,
            shown=when_stated,
        ),
    ] = None
    max_n: Annotated[
        float, Number("Largest size to consider", "The search gives up beyond this size.", sizes, group=PRACTICAL)
    ] = 100_000
    evaluate_at: Annotated[
        tuple[float, ...],
        Numbers(
            lambda context: "Other sizes, as if independent" if context.get("cluster") else "Sizes you can afford",
            "See what these sizes would give, before any allowance for dropout, screening or clusters. Put semicolons "
            "between them. For the number that you can enrol, choose “I can recruit” under Size.",
            sizes,
            group=PRACTICAL,
        ),
    ] = ()

    parameter: Scale
    """What the design is about. It is no input, but follows from them."""

    @classmethod
    def parameter_of(cls, raw: Raw) -> Scale:
        """Of inputs that need not be valid. A method with no endpoint is about a rate."""
        entry = declared(cls).get(cls.endpoint_key)
        if entry is None:
            return RATE
        assert isinstance(entry.ask, Forms)
        stated = raw.get(cls.endpoint_key, {})
        form = entry.ask.pick(stated) or entry.ask.forms[0]
        assert issubclass(form, Endpoint)
        return form.scale(stated, raw)

    @classmethod
    def tree(cls, raw: Raw) -> Node:
        """The inputs as a form shows them, valid or not."""
        return tree(cls, Context(raw, cls.parameter_of(raw if isinstance(raw, Mapping) else {})))

    @classmethod
    def parse(cls, raw: Raw) -> Self:
        """Raises `InputError` if anything is wrong."""
        return cls.from_tree(cls.tree(raw))

    @classmethod
    def from_tree(cls, root: Node) -> Self:
        if not isinstance(root.value, Mapping):
            raise refusal("inputs", "Give an object that holds the method's inputs.")
        return checked(cls, root, parameter=root.context.scale)

    def problems(self, scale: Scale) -> Iterator[Problem]:
        if len(self.evaluate_at) > MOST_EVALUATED:
            yield Problem("evaluate_at", f"Give at most {MOST_EVALUATED:,} sizes.")
        if self.recruitment and (fault := self._recruitment_problem()):
            yield fault
        elif self.can_enrol is not None:
            yield from self._enrolment_problems()
        if scale.ratio:
            yield from self.outcome.problems_at(self.design_centre, scale)
        for arm in self.stated_arms:
            if isinstance(arm.analysis, SameAsDesign) and isinstance(arm.design, PointPrior):
                yield Problem(
                    arm.prefix + "analysis_prior",
                    "An analysis cannot start from one certain value. Choose another prior here, or give what you "
                    "expect a range.",
                )

    def _recruitment_problem(self) -> Problem | None:
        if self.plan.event_probability is None:
            path = join(self.endpoint_key, self.outcome.time_key)
            return Problem(path, "With recruitment and follow-up, this is needed to tell how soon events will come.")
        if self.plan.event_probability < enrolment.RAREST:
            message = "Almost nobody would have an event in this time. Check that all the times are in one unit."
            return Problem("recruitment.follow_up", message)
        return None

    def _enrolment_problems(self) -> Iterator[Problem]:
        least = self.plan.total_enrolment(1)
        if self.chosen_n is not None:
            yield Problem("can_enrol", "Give the size of the trial or the number to enrol, not both.")
        elif least is None:
            yield Problem("event_probability", "This is needed to tell how many events so many patients will give.")
        elif not self.chosen_size:
            yield Problem("can_enrol", f"The smallest trial with this plan enrols {counted(least, 'patients')}.")

    @property
    def outcome(self) -> Endpoint:
        return Binary()

    @property
    def control_arm(self) -> ControlArm | None:
        return None

    @property
    def stated_arms(self) -> Sequence[StatedArm]:
        """The treatment arm, then any control arm; none where each expert has an analysis prior."""
        return ()

    @cached_property
    def arms(self) -> Sequence[Arm]:
        scale = self.parameter
        return [
            Arm((design if isinstance(analysis, SameAsDesign) else analysis).resolve(scale), design.resolve(scale))
            for _, analysis, design in self.stated_arms
        ]

    @property
    def design_centre(self) -> float:
        """The mean of the treatment's design prior, on the model's scale."""
        return self.design_prior.resolve(self.parameter).centre

    @cached_property
    def plan(self) -> Plan:
        control = self.control_arm
        per_treated = control.per_treated if control else self.outcome.allocation
        return Plan(
            self.parameter.counts,
            per_treated,
            control_arm=control is not None,
            stated_event_probability=self.event_probability,
            recruitment=self.recruitment,
            hazards=self.outcome.hazards(self.design_centre) if self.recruitment else (),
            share_counted=self.share_counted or 1.0,
            dropout=self.dropout,
            cluster=self.cluster,
        )

    @property
    def edges(self) -> Sequence[tuple[float, bool]]:
        """The margins that the result must clear, on the model's scale, and whether above: at most one each way."""
        return ()

    def looks(self, n: int) -> Sequence[int]:
        """The size at each interim look of a trial of size n, counted as n is."""
        return ()

    @cached_property
    def chosen_size(self) -> int | None:
        """The n that the trial will have, if that is given."""
        if self.can_enrol is not None:
            return self.plan.size_enrolling(int(self.can_enrol))
        return None if self.chosen_n is None else int(self.chosen_n)


class InputsWithArms(Inputs):
    """For a method in which each arm has one analysis prior."""

    analysis_prior: Prior

    @property
    def stated_arms(self) -> Sequence[StatedArm]:
        treated, control = StatedArm("", self.analysis_prior, self.design_prior), self.control_arm
        return [treated, StatedArm("control.", control.analysis_prior, control.design_prior)] if control else [treated]
