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
            link = "As a result" if finding.under == first.name else "Besides"
            sentences.append(f"{link}, {finding.title[0].lower()}{finding.title[1:]}.")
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
    sentences = []
    if is_ours or has_their_criterion:
        sentences.append("The criterion was checked for a wrong sign, for flatness and for a missed peak.")
    if is_ours or has_their_model:
        sentences.append("The model's mean was checked at the results and between them.")
    if is_ours:
        sentences.append("So were θ, the nugget, and how well each result is predicted from the others.")
    if has_their_model or has_their_criterion:
        sentences.append("The loop was checked for mixed units, a stale fit, and slips in its constraints or batch.")
    if step.author.setup.criterion.reference is not None:
        sentences.append("The value to beat was compared with the results.")
    slips = "outliers" if is_ours else "outliers and mixed-up rows"
    sentences.append(f"The results were checked for {slips}, and for whether any is feasible.")
    sentences.append("The designs were checked for crowding, at the bounds or elsewhere.")
    if not (is_ours or (has_their_model and has_their_criterion)):
        sentences.append("What the optimiser did not keep of this step cannot be checked.")
    return " ".join(sentences)
