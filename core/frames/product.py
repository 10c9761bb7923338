"""Scales on which EI, the feasibility and their product can be compared, so that a product looks like one."""

from dataclasses import replace

import numpy as np

from ..drawing import scales
from ..drawing.scales import BANDS, Scale
from ..support.checks import Array
from .fields import Field

_VISIBLE = 0.1  # from this share of an even scale's top, a value has a colour that stands out from the ground
_LOWEST_PEAK = 1 / 3  # of the top of an even scale that it shares with EI; a lower peak would be pale
_SPECK = 0.004  # a share of the map that is too small to see
_ROOM_BELOW = 3  # orders of magnitude that a logarithmic scale shows, at least, below the product's peak
_MOST_DECADES = 24  # on a deeper scale a band spans over two orders of magnitude, and the factors are flat blocks


def comparable(fields: dict[str, Field], is_product: bool) -> dict[str, Field]:
    """The fields "ei", "feasibility" and "criterion", as far as they need other scales for an argument.

    Even scales from 0 are the easiest to read, and are used if they show the peak. Otherwise all get logarithmic
    ones with bands of one width: then a design's steps down from the top of each factor add up in the product.
    Where the product is too pale or too narrow for either, each gets the scale that suits it alone.

    Parameters
    ----------
    is_product : whether the criterion is EI times the feasibility
    """
    criterion = fields["criterion"]
    log_ei = fields["log-ei"]
    if criterion.values is None or not criterion.log or not scales.unpenalised(criterion.values).size:
        return {}
    peak = _top(criterion.values)
    if log_ei.values is None or not is_product:
        return _each_alone(fields, peak)

    top = max(_top(log_ei.values), peak)
    if _shows_evenly(criterion.values, top):
        if peak < top + np.log10(_LOWEST_PEAK):
            return _each_alone(fields, peak)
        even = _even_up_to(top)
        return {"ei": replace(fields["ei"], scale=even), "criterion": replace(criterion, scale=even)}
    wanted = max(top - peak + _ROOM_BELOW, top - np.quantile(scales.unpenalised(criterion.values), 0.9))
    if wanted > _MOST_DECADES:
        return _each_alone(fields, peak)
    decades = 3 * np.ceil(wanted / 3)
    feasibility = replace(fields["feasibility"], scale=Scale(np.linspace(-decades, 0, BANDS + 1), log=True))
    assert feasibility.on_scale is not None
    return {
        "ei": replace(fields["ei"], scale=scales.decades_below(log_ei.values, top, decades)),
        "feasibility": replace(feasibility, scale=scales.decades_below(feasibility.on_scale, 0.0, decades)),
        "criterion": replace(criterion, scale=scales.decades_below(criterion.values, top, decades)),
    }


def _each_alone(fields: dict[str, Field], peak: float) -> dict[str, Field]:
    """The criterion on an even scale if that shows it, and EI on a logarithmic one if an even one does not."""
    changed = {}
    criterion = fields["criterion"]
    log_ei = fields["log-ei"]
    if criterion.values is not None and _shows_evenly(criterion.values, peak):
        changed["criterion"] = replace(criterion, scale=_even_up_to(peak))
    if log_ei.values is not None and not _shows_evenly(log_ei.values, _top(log_ei.values)):
        changed["ei"] = replace(fields["ei"], scale=log_ei.scale)
    return changed


def _top(logs: Array) -> float:
    return float(scales.unpenalised(logs).max(initial=-1e99))


def _shows_evenly(logs: Array, top: float) -> bool:
    """Whether more than a speck of a field, given by its logarithms, stands out on an even scale up to 10**top."""
    return abs(top) < 100 and bool(np.mean(logs > top + np.log10(_VISIBLE)) > _SPECK)


def _even_up_to(top: float) -> Scale:
    return Scale(np.linspace(0, 10**top, BANDS + 1))
