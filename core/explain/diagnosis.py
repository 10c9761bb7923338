"""What is shown of a step's health without being asked for. Each function takes a step of any optimiser."""

from collections.abc import Sequence
from dataclasses import replace

from ..drawing import Drawing
from ..runs.authorship import Origin
from ..runs.step import Step
from ..runs.step_findings import Finding, Peaks
from ..support.wording import figure, from_log
from .health import health_checks, peaks

_MOST_TOLD = 3  # findings, in the words above the plots


def headline(step: Step) -> Finding | None:
    """The finding to show first. Only another optimiser's step has one, as people open those to find a fault."""
    if step.author.is_egoscope:
        return None
    findings = health_checks(step)
    return findings[0] if findings else None


def picture_of(step: Step) -> Drawing | None:
    """The plot that says most about a step: the first evidence of a fault if it has a headline, or else its own."""
    if step.modelled and headline(step):
        for finding in health_checks(step):
            if finding.evidence:
                return replace(finding.evidence, caption=f"{finding.title}. {finding.evidence.caption}")
    return step.picture


def highest_peak(step: Step) -> Peaks | None:
    """The criterion's highest peak, if the step's maximiser was not egoscope's default, and so is worth checking."""
    if step.author.is_egoscope and step.settings.options.get("search", "fast") == "fast":
        return None
    return peaks(step)


def diagnosis_words(step: Step, findings: Sequence[Finding] = ()) -> str:
    """What to say of a step's health above its plots; often nothing.

    A headline is told with its cause, and the next findings by their titles. Of egoscope's own step, only the
    maximiser is spoken of. `findings` are those that the caller has already, as they take time to work out.
    """
    first = headline(step)
    if first:
        sentences = [f"{first.title}.", first.cause]
        for finding in health_checks(step)[1:_MOST_TOLD]:
            link = "Hence" if finding.under == first.name else "Also"
            sentences.append(f"{link}: {finding.title[0].lower()}{finding.title[1:]}.")
        return " ".join(sentences)
    if not step.author.is_egoscope:
        return ""
    for finding in findings:
        if finding.name == "missed-peak":
            return f"{finding.title}. {finding.cause}"
    known = highest_peak(step)
    if not (known and step.criterion):
        return ""
    words = from_log if step.criterion.log else figure
    label = step.criterion.label
    return f"The maximiser found {label} = {words(known.found)}; the highest known is {words(known.highest)}."


def checked_words(step: Step) -> str:
    """Which checks could be made on this step, so that nobody takes a lack of findings for more than it is."""
    is_ours = step.author.is_egoscope
    has_their_model = step.model_origin is Origin.THEIRS
    has_their_criterion = step.modelled and step.criterion_origin is Origin.THEIRS
    subjects = []
    if is_ours or has_their_criterion:
        subjects.append("the criterion's direction, slope and peak")
    if is_ours or has_their_model:
        subjects.append("the mean at and between the designs")
    if is_ours:
        subjects.append("θ, the nugget and leave-one-out residuals")
    if has_their_model or has_their_criterion:
        subjects.append("units, the age of the fit, the constraints and the batch")
    if step.author.setup.criterion.reference is not None:
        subjects.append("the value to beat")
    if not is_ours:
        subjects.append("the order of the results")
    subjects.append("wild results, walls, crowding and feasibility")
    text = f"Checked: {'; '.join(subjects)}."
    if is_ours or (has_their_model and has_their_criterion):
        return text
    return f"{text} What the optimiser did not keep of this step cannot be checked."
