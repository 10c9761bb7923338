"""Slips in the code round a model: an old fit, mixed-up units, a constraint's sign, and a wild result."""

import numpy as np

from ...criteria import log_expected_improvement, log_feasibility
from ...drawing import draw
from ...runs.step_findings import Finding
from ...runs.step_standing import ranking_picture, relative_height, standing
from ...support.checks import Array, Indices
from ...support.wording import count, figure, percent
from ...surrogate.estimation import is_constant
from ...surrogate.protocol import OWN, Surrogate
from .examination import Examination
from .signal import is_mirrored

_LEAST_DESIGNS = 4
_MOST_DESIGNS = 400  # the latest ones, which are looked at
_UNSHRUNK = 2.0  # times the largest σ at the earlier designs: so unsure a model has not seen a design
_WILD, _SKEWED = 4.0, 4.0  # see `_wild_rows`
_MOSTLY = 0.6  # of the space
_COMPARED = 300  # candidates, each with every other
_LEAST_PAIRS = 30
_FAVOURITES, _HOPELESS = 20, 1e-9  # the candidates that score highest, and a chance of being feasible


def stale(case: Examination) -> Finding | None:
    """By the library's record of what it was fitted to, or by a σ that has not shrunk at the newest designs."""
    step, model = case.step, case.step.objective
    if not (step.shows_their_model and model and len(model.y) >= _LEAST_DESIGNS):
        return None
    x, y = model.x[-_MOST_DESIGNS:], model.y[-_MOST_DESIGNS:]
    mean, sigma = model.predict(x)
    unseen = min(step.author.unseen, len(y)) or _unshrunk(sigma / (y.std() or 1.0), np.abs(mean - y) / (y.std() or 1.0))
    if not unseen:
        return None
    numbers, old = np.arange(len(model.y))[-len(y) :] + 1, len(y) - unseen
    layers = [
        draw.points("fitted", numbers[:old], sigma[:old]),
        draw.crosses("not fitted", numbers[old:], sigma[old:]),
    ]
    caption = "The model's σ at each evaluated design. It shrinks wherever the model has seen a result."
    return case.finding(
        "stale",
        "The model was not refitted on the newest results",
        f"It knows nothing of the last {count(unseen, 'result').removeprefix('1 ')}. There it is off by up to "
        f"{figure(np.abs(mean - y)[old:].max(), 2)}, with a σ of up to {figure(sigma[old:].max(), 2)}.",
        draw.chart("σ at the designs", caption, "evaluation", "σ", layers),
        marks=x[old:],
    )


def _unshrunk(sigma: Array, misses: Array) -> int:
    """The number of newest designs at which σ, and the miss, are far beyond those at all earlier ones."""
    for old in range(_LEAST_DESIGNS - 1, len(sigma)):
        unsure = sigma[old:] > _UNSHRUNK * sigma[:old].max() + 1e-4
        if unsure[0] and unsure.mean() >= 0.5 and misses[old:].max() > _UNSHRUNK * np.median(misses[:old]) + 1e-5:
            return len(sigma) - old
    return 0


def units(case: Examination) -> Finding | None:
    space = case.step.situation.space
    if case.step.author.is_egoscope or np.abs(space.pairs - [0, 1]).max() < 0.05:
        return None
    return _asked_in_other_units(case) or _not_mapped_back(case) or _criterion_in_other_units(case)


def _asked_in_other_units(case: Examination) -> Finding | None:
    """The model misses its results, but meets them once the designs are scaled."""
    step, model, response = case.step, case.step.objective, case.problem.objectives[0]
    if not (step.shows_their_model and model and len(model.y) >= _LEAST_DESIGNS) or is_constant(model.y):
        return None
    x, y = model.x[-_MOST_DESIGNS:], model.y[-_MOST_DESIGNS:]
    fitted = model.predict(x)[0]
    if (left := _unexplained(fitted, y)) < 0.1:
        return None
    spans, spreads = np.ptp(x, axis=0), x.std(axis=0)
    scalings = {
        "on the unit cube": step.situation.space.to_unit(x),
        "scaled to their own range": (x - x.min(axis=0)) / np.where(spans > 0, spans, 1),
        "standardised": (x - x.mean(axis=0)) / np.where(spreads > 0, spreads, 1),
    }
    for how, points in scalings.items():
        try:
            scaled = model.predict(points)[0]
        except ValueError:  # it takes only designs inside the bounds
            return None
        if _unexplained(scaled, y) < min(0.3, left / 3):
            observed = response.outward(y)
            layers = [
                draw.crosses("asked in real units", observed, response.outward(fitted)),
                draw.points(f"asked {how}", observed, response.outward(scaled)),
            ]
            caption = "The model's mean at each design, against its result. Only one way of asking follows the results."
            title = "The model is asked in other units than it was fitted in"
            cause = (
                f"At the designs as they are, it explains {percent(1 - left)} of the results. With the designs {how} "
                f"it explains {percent(1 - _unexplained(scaled, y))}, so that is how it was fitted."
            )
            if how == "on the unit cube" and _peaks_on_unit_cube(case):
                title = "egoscope was given other units than the model's"
                cause += (
                    " The choice is the criterion's peak on the cube, so your loop seems to scale rightly. To see "
                    "it as it ran, pass the scaled designs and choice, with bounds from 0 to 1."
                )
            evidence = draw.chart("Two ways to ask the model", caption, "result", "mean", layers)
            return case.finding("units", title, cause, evidence, marks=x)
    return None


def _peaks_on_unit_cube(case: Examination) -> bool:
    """Whether their criterion, asked on the unit cube, varies, and is about highest where the choice lies there."""
    step, now = case.step, case.step.situation
    if not (case.judges_criterion and step.criterion and step.has_their_choice and step.criterion.of_designs):
        return False
    try:
        scaled = step.criterion.of_designs(
            np.vstack([now.space.to_unit(step.designs), now.candidates.points[case.spread]])
        )
    except ValueError:
        return False
    own, others = scaled[: len(step.designs)], scaled[len(step.designs) :]
    return bool(np.mean(others < own.max()) >= 0.98 and _level_share(others) <= 0.5)


def _level_share(scores: Array) -> float:
    return float(np.mean(np.isclose(scores, np.median(scores), rtol=1e-6, atol=0)))


def _unexplained(fitted: Array, y: Array) -> float:
    """The share of the results' variance that no scale or sign of the mean would account for."""
    return 1.0 if fitted.std() <= 1e-9 * np.abs(fitted).max() else 1 - float(np.corrcoef(fitted, y)[0, 1]) ** 2


def _not_mapped_back(case: Examination) -> Finding | None:
    step, space, x = case.step, case.step.situation.space, case.step.designs
    if not step.has_their_choice or not step.criterion:
        return None
    outside = (np.abs(space.to_unit(x) - 0.5) > 0.51).any()
    if (np.abs(x - 0.5) <= 0.5 + 1e-6).all():
        meant, slip = space.from_unit(x), "was not mapped back from the unit cube"
    elif outside and (np.abs(space.to_unit(once := space.to_unit(x)) - 0.5) <= 0.5 + 1e-6).all():
        meant, slip = once, "was mapped back from the unit cube twice"
    else:
        return None
    proof = "It lies outside the bounds."
    if not outside:
        if not (step.modelled and (ranked := standing(step))):
            return None
        found, highest, theirs = step.score(meant).max(), ranked.peaks.highest, step.criterion_origin.decided
        height, beaten_by = (
            relative_height(found, highest, case.scores, step.criterion.log),
            np.mean(case.scores > found),
        )
        small = np.prod(np.minimum(1 / space.width, 1)) < 0.05  # so that chance seldom puts a choice in the unit cube
        if not (ranked.height < 0.9 * height and beaten_by < ranked.beaten_by / 4 and (theirs or small)):
            return None
        if not (height > 0.9 or (small and beaten_by < 0.05 and ranked.height < 0.3)):
            return None
        proof = f"As it is, {percent(ranked.beaten_by)} of the space outscores it; mapped back, {percent(beaten_by)}."
    return case.finding(
        "units",
        f"The choice {slip}",
        f"{case.where(x[0])} would be {case.where(meant[0])} in the variables' own units. {proof}",
        ranking_picture(step) if step.modelled else None,
        marks=meant,
    )


def _criterion_in_other_units(case: Examination) -> Finding | None:
    """It is level all over the bounds, and yet peaks where the choice lies once that is put on the unit cube."""
    step = case.step
    if not (case.judges_criterion and _level_share(case.scores) >= 0.7 and _peaks_on_unit_cube(case)):
        return None
    return case.finding(
        "units",
        "The criterion is asked in other units than it was made for",
        "It is level over the bounds. Asked on the unit cube, it varies, and peaks at the chosen design.",
        ranking_picture(step),
        marks=step.designs,
    )


def outlier(case: Examination) -> Finding | None:
    """A model with a transform has tamed its results already."""
    step = case.step
    for symbol, model in step.fitted_models.items():
        theirs = not step.author.is_egoscope and model.library == OWN  # a stand-in: what theirs made of it is not known
        if (theirs or model.transform.name == "none") and len(rows := _wild_rows(model.y)):
            if not step.author.is_egoscope and not theirs and _is_tamed(case, model, rows):
                continue
            response, others = case.response(symbol), np.delete(model.y, rows)
            results, numbers = response.outward(model.y), np.arange(1, len(model.y) + 1)
            low, high = sorted(response.outward(np.array([others.min(), others.max()])))
            layers = [
                draw.points("", np.delete(numbers, rows), np.delete(results, rows)),
                draw.crosses("wild", numbers[rows], results[rows]),
            ]
            subject = "One wild result flattens" if len(rows) == 1 else "Wild results flatten"
            return case.finding(
                "outlier",
                f"{subject} the model of {response.name}",
                f"At {case.where(model.x[rows[0]])} it is {figure(results[rows[0]])}, while the usual results lie "
                f"between {figure(low)} and {figure(high)}. Beside it, their differences look like nothing.",
                draw.chart(
                    "A wild result", f"Each design's {response.name}, in order.", "evaluation", "result", layers
                ),
                marks=model.x[rows],
            )
    return None


def _is_tamed(case: Examination, model: Surrogate, wild: Indices) -> bool:
    """Whether their model, by a transform or by leaving those out, meets the usual results and keeps to their scale."""
    x, y = np.delete(model.x, wild, axis=0), np.delete(model.y, wild)
    if np.median(np.abs(model.predict(x)[0] - y)) > 0.2 * y.std():
        return False
    mean, sigma = model.modelled(case.step.situation.candidates.points[case.spread])
    return bool(np.quantile(np.abs(mean - np.median(y)) + sigma, _MOSTLY) < 1.5 * np.ptp(y))


def _wild_rows(y: Array) -> Indices:
    """One or two results beyond the others by `_WILD` times their range, or more where those are skewed themselves.

    Up to a third may be wild if they are equal, as the penalty for a failed run is.
    """
    order = np.argsort(-np.abs(y - np.median(y)), kind="stable")
    counts = [1, 2] if len(y) >= 12 else [1] if len(y) >= 6 else []
    if counts and 2 < (equal := int((y == y[order[0]]).sum())) <= len(y) / 3:
        counts.append(equal)
    for wild in counts:
        others = np.unique(y[order[wild:]])
        if len(others) < 4:
            break
        gap = np.maximum(y[order[:wild]] - others[-1], others[0] - y[order[:wild]]).min()
        skew = np.ptp(others) / (_SKEWED * np.ptp(np.quantile(others, [0.2, 0.8])))
        if gap > _WILD * min(wild, 2) * np.ptp(others) * min(max(skew, 1), 5):
            return order[:wild]
    return order[:0]


def constraint_sign(case: Examination) -> Finding | None:
    step = case.step
    names = list(step.named_models)[len(step.objectives) :]
    if step.author.is_egoscope and step.settings.name != "custom":  # the methods' signs are right
        return None
    for j, (symbol, model) in enumerate(zip(names, step.constraints, strict=True)):
        response = case.response(symbol)
        if is_mirrored(model):
            proof = "Its model predicts the results negated, so it takes what is forbidden for what is allowed."
        elif not (proof := _prefers_infeasible(case, j) if case.judges_criterion else _keeps_breaking(case, j, model)):
            continue
        side = "most" if response.sign > 0 else "least"
        broken, numbers = model.y > 0, np.arange(1, len(model.y) + 1)
        layers = [
            draw.dashed("limit", numbers[[0, -1]], [response.limit] * 2),
            draw.points("met", numbers[~broken], response.outward(model.y[~broken])),
            draw.crosses("broken", numbers[broken], response.outward(model.y[broken])),
        ]
        return case.finding(
            "constraint-sign",
            f"The sign of {response.name} is reversed",
            f"{proof} Here {response.name} must be at {side} {figure(response.limit)}.",
            draw.chart("The constraint so far", f"Each design's {response.name}.", "evaluation", "result", layers),
            marks=step.designs,
        )
    return None


def _prefers_infeasible(case: Examination, j: int) -> str:
    """No sound criterion prefers a design that surely breaks a constraint to a more promising one that meets it."""
    step, at = case.step, case.step.situation.candidate_belief
    logs = log_feasibility(*at.constraints)[:, case.spread]
    sides = [np.flatnonzero(np.isfinite(case.scores) & side) for side in (logs[j] > np.log(0.8), logs[j] < np.log(0.2))]
    met, broken = (rows[:: 1 + len(rows) // _COMPARED] for rows in sides)
    means, sigmas = (values[:, case.spread] for values in at.objectives)
    levels = np.nanmedian(step.data.objectives[step.data.ranking], axis=0)[:, None]
    gains, rest = log_expected_improvement(means, sigmas, levels), np.delete(logs, j, axis=0).sum(axis=0)

    def share_won(first: Indices, second: Indices) -> float:
        """By the second, of the pairs in which the first is no worse in any objective or other constraint."""
        pairs = (gains[:, first, None] >= gains[:, None, second]).all(axis=0)
        pairs &= (rest[first, None] >= rest[second] - 0.1) & (case.scores[first, None] != case.scores[second])
        wins = case.scores[second] > case.scores[first, None]
        return float(wins[pairs].mean()) if pairs.sum() >= _LEAST_PAIRS else np.nan

    share, favourites = share_won(met, broken), logs[j, np.argsort(-case.scores, kind="stable")[:_FAVOURITES]]
    if share_won(broken, broken) > 0.7 and share_won(met, met) > 0.7:  # it is the goal that is reversed
        return ""
    likes_broken = np.mean(favourites < np.log(0.2)) > 0.9 and len(met) > _FAVOURITES
    just_outside = np.mean(favourites < np.log(0.5)) > 0.9  # the optimum is inside, and it gets as near as it may
    if share > 0.8 or (share > 0.3 and likes_broken) or (share > 0.5 and just_outside):
        return f"The criterion prefers a design that breaks it to one that meets it in {percent(share)} of fair pairs."
    chance = log_feasibility(*step.belief(step.designs).constraints)[j].max()
    if likes_broken and chance < np.log(_HOPELESS) and step.data.best:
        return "The choice, and all that the criterion likes best, surely break it; or else the constraint is ignored."
    return ""


def _keeps_breaking(case: Examination, j: int, model: Surrogate) -> str:
    """Without their criterion: the latest designs, and the choice, all break it by far, though others met it."""
    step, latest = case.step, 6
    if not step.has_their_choice or len(model.y) < latest + _LEAST_DESIGNS or (model.y[:-latest] <= 0).sum() < 2:
        return ""
    far = 0.25 * model.y.std()
    mean, sigma = model.predict(step.designs)
    if (model.y[-latest:] > 0).all() and np.median(model.y[-latest:]) > far and (mean > 2 * sigma).all():
        return f"The last {latest} designs all break it, and so will the choice; or else the constraint is ignored."
    return ""
