"""Results that are likelier a slip of the pen than the truth. The models do without them until they are confirmed."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.stats import t as student

from ..problems.evaluations import Evaluations, Suspect
from ..problems.results_table import ResultsTable
from ..space import Space
from ..support.checks import Array, Indices
from ..support.threads import one_blas_thread
from ..surrogate import Kriging
from ..surrogate.estimation import TUNING_DESIGNS, is_constant
from ..surrogate.selection import fit_likeliest

LEAST_RESULTS = 6  # fewer cannot show what is usual
_LEAST_TO_PREDICT = 8  # each from the others
SLIP = 0.002  # the chance of each kind of slip in a result
WILD = 0.001 / math.log(1e6)  # and of a number that is no result at all, for each factor of e in its size
ODDS = 20  # that a slip must have against the result being true
_FREEDOM = 4  # of the Student's t that true results follow round a prediction: models do get surprised
_LEAST_DOUBT = 0.1  # of the others' standard deviation, however sure a model is
_APART = 0.25  # of the others' range: the gap beyond which a result is looked at
_ODD = 3.0  # σ from what the others predict: so is such a one
_NEIGHBOUR = 0.15  # on the unit cube


def screened(table: ResultsTable) -> Evaluations:
    """The results, without the values of the suspect ones."""
    data = table.data
    quantities = table.problem.quantities
    if not table.problem.is_measured or len(data) < LEAST_RESULTS:
        return data
    suspects: list[Suspect] = []
    for name in quantities.names:
        y = np.array([row.measured.get(name) for row in data.rows], float)
        y[[crash.row for crash in data.suspects if crash.outcome == name]] = np.nan
        confirmed = y[[row.confirmed for row in data.rows]]
        with one_blas_thread():
            suspects += [one for one in _suspects(quantities.space, data, y, name) if one.value not in confirmed]
    return data.withholding(suspects, quantities)


def _suspects(space: Space, data: Evaluations, y: Array, name: str) -> Iterator[Suspect]:
    """The values of the outcome `name`, shape (n,), that a slip explains far better than a model of the others."""
    x = data.x
    known = np.flatnonzero(~np.isnan(y))
    if len(known) < LEAST_RESULTS or is_constant(y[known]):
        return
    odd = known[_odd_rows(space, x[known], y[known])]
    others = np.setdiff1d(known, odd)
    points = space.embedded(space.to_unit(x[odd]))
    if not len(odd) or is_constant(y[others]):
        return
    model = fit_likeliest(x[others], y[others], space, kernel="matern52", transform="auto", noise="measured")
    warp = model.transform
    least = _LEAST_DOUBT * warp.forward(model.y).std()
    for row, point, mean, sigma in zip(odd.tolist(), points, *model.modelled(space.to_unit(x[odd])), strict=True):
        value = float(y[row])
        expected = float(warp.backward(np.array(mean)))
        alike = np.abs(y[odd] - value) < 0.5 * abs(value - expected)
        if (alike & (np.linalg.norm(points - point, axis=1) < _NEIGHBOUR)).sum() > 1:  # it was seen twice
            continue
        slips = list(_slips(value))
        meant = np.array([value, *(likely for likely, _, _ in slips)])
        scale = max(math.sqrt(sigma**2 + model.noise), least)
        as_read, *as_meant = student.pdf(warp.forward(meant), _FREEDOM, mean, scale) * warp.slope(meant)
        chances = SLIP * np.array(as_meant) * [stretch for _, stretch, _ in slips]
        beyond = max(value - model.y.max(), model.y.min() - value) > np.ptp(model.y)
        wild = WILD / abs(value) if beyond and value else 0.0
        if slips and chances.max() > max(wild, ODDS * as_read):
            likely, _, slip = slips[chances.argmax()]
            yield Suspect(row, name, value, expected, likely, slip, data.rows[row].id)
        elif wild > ODDS * as_read:
            yield Suspect(row, name, value, expected, None, "", data.rows[row].id)


def _odd_rows(space: Space, x: Array, y: Array) -> Indices:
    """The few that stand apart at either end; or else the one that the others predict worst, if it is far off."""
    order = np.argsort(y, kind="stable")
    odd = np.zeros(len(y), bool)
    most = max(min(2 + len(y) // 30, (len(y) - 4) // 3), 1)
    for ranked in (order, order[::-1]):
        for count in range(1, most + 1):
            gap = abs(y[ranked[count]] - y[ranked[count - 1]])
            usual = abs(y[ranked[-1 - most]] - y[ranked[count]])
            odd[ranked[:count]] |= gap > _APART * usual
    rest = np.flatnonzero(~odd)
    if _LEAST_TO_PREDICT <= len(rest) <= TUNING_DESIGNS and not is_constant(y[rest]):
        model = Kriging.fit(x[rest], y[rest], "matern52", bounds=space, noise="fit", priors=True)
        misses = np.abs(model.leave_one_out().residuals)
        odd[rest[misses.argmax()]] = misses.max() > _ODD
    return np.flatnonzero(odd)


def _slips(value: float) -> Iterator[tuple[float, float, str]]:
    """What may have been meant, by how much that slip stretches a range, and its name."""
    if not value:
        return
    for power in (-1, 1, -2, 2, -3, 3):
        yield float(f"{value * 10.0**power:.12g}"), 10.0**power, "its decimal point misplaced"
    yield -value, 1.0, "the wrong sign"
    digits, exponent = f"{abs(value):.11e}".replace(".", "").split("e")
    if digits[0] != digits[1] != "0":
        swapped = float(f"{digits[1]}.{digits[0]}{digits[2:]}e{exponent}")
        yield math.copysign(swapped, value), 1.0, "two digits swapped"
