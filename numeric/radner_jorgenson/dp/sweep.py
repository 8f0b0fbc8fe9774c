"""One backward pass through (12) and (13), at a trial rate θ of the criterion.

Values are relative to g₀, the value of replacing Part 0 now. Each criterion is a quotient, and
every unit of its denominator (time or money) is charged θ. So one pass serves all four criteria,
with and without discounting.
"""

import math
from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from ...calculus.estimates import Mask
from ...inputs.reading import Array
from ..model import ROUNDING, Amount, System

_TIE_BREAK = 1e-6


@dataclass(frozen=True, eq=False)
class Choices:
    """(13) as a function of w = g(x, 0) − g₀: Part i renews Part 0 too where w ≤ ``ties[i]``.

    ``rows[k]`` applies while the k parts with the lowest ``ties`` are replaced alone. It holds
    three rates per unit of age: the decay of w, the charge, and the criterion's denominator.
    """

    ties: Array
    rows: list[tuple[float, float, float]]
    renewal_charge: float
    renewal_spent: float


@dataclass(frozen=True, eq=False)
class Sweep:
    """At each age: w, and whether (12) replaces Part 0. ``rate`` is what these choices earn."""

    ages: Array
    w: Array
    replaces: Mask
    ties: Array
    rate: float
    rounding: float
    """The rounding error in ``rate`` that comes from measuring values relative to g₀."""


def length_of(time: Amount, alpha: float) -> Amount:
    """The length of an interval of time, discounted to its start."""
    return -np.expm1(-alpha * time) / alpha if alpha else time


def choices_at(system: System, rate: float, bias: int = 0) -> Choices:
    """A ``bias`` of 1 or −1 moves the running charge up or down by its rounding error."""
    s, criterion = system, system.criterion

    def action(time: Amount, cost: Amount) -> tuple[Amount, Amount]:
        spent = criterion.spent(length_of(time, s.alpha), cost)
        return criterion.paid * cost + rate * spent, spent

    renewal, renewal_spent = action(s.K0, s.C0)
    solo, solo_spent = action(s.Ki, s.Ci)
    joint, joint_spent = action(s.K0i, s.C0i)
    delay, resumes = -np.expm1(-s.alpha * s.Ki), np.exp(-s.alpha * s.Ki)
    # Against g₀, replacing Part i alone is worth resumes·w − solo_loss, and both −joint_loss.
    solo_loss, joint_loss = solo - delay * renewal, joint - renewal
    size = np.abs(joint) + abs(renewal)
    ties = np.where(np.abs(solo_loss - joint_loss) <= ROUNDING * size, 0, solo_loss - joint_loss)
    ties /= resumes
    # Where both actions cost the same they tie at age 0, and rounding must not pick the winner.
    ties[solo == joint] += _TIE_BREAK * abs(renewal)
    order = np.argsort(ties)

    def mixed(alone: Array, together: float | Array) -> Array:
        first, others = (s.lam * alone)[order], (s.lam * together)[order]
        return np.r_[0, first.cumsum()] + np.r_[others[::-1].cumsum()[::-1], 0]

    running = criterion.per_time * rate - s.alpha * renewal
    rounded = criterion.per_time * abs(rate) + s.alpha * abs(renewal)
    running += bias * ROUNDING * (rounded + float(s.lam @ np.where(joint_loss == 0, 0, size)))
    columns = (
        s.alpha + mixed(delay, 1),
        running + mixed(solo_loss, joint_loss),
        criterion.per_time + mixed(solo_spent, joint_spent),
    )
    rows = list(zip(*(column.tolist() for column in columns), strict=True))
    return Choices(ties, rows, float(renewal), float(renewal_spent))


def sweep(system: System, ages: Array, curve: Array, rate: float, bias: int = 0) -> Sweep:
    """``curve`` holds R at the ages and their midpoints, alternately. Past the last age, R is 0."""
    choices = choices_at(system, rate, bias)
    rows, thresholds = choices.rows, np.nextafter(np.sort(choices.ties), np.inf).tolist()
    forever = ((-charge / decay, spending / decay) for decay, charge, spending in rows if decay)
    w, spent = max(forever)
    values, replaces = [], []
    worth = (system.criterion.worth * curve).tolist()
    cells = zip(np.diff(ages).tolist(), worth[:-1:2], worth[1::2], worth[2::2], strict=True)
    for cell in (None, *reversed(list(cells))):
        if cell:
            decay, charge, spending = rows[bisect_right(thresholds, w)]
            share, time, good = _through_cell(decay, *cell)
            w, spent = good - charge * time + share * w, spending * time + share * spent
        replaces.append(w < 0)
        if w < 0:
            w, spent = 0.0, choices.renewal_spent
        values.append(w)
    earned = rate + (w - choices.renewal_charge) / spent if spent else -math.inf
    rounding = ROUNDING * math.sqrt(ages.size) * abs(choices.renewal_charge) / (spent or math.inf)
    by_age = np.array(values[::-1]), np.array(replaces[::-1])
    return Sweep(ages, *by_age, choices.ties, earned, rounding)


def _through_cell(
    decay: float, width: float, left: float, middle: float, right: float
) -> tuple[float, float, float]:
    """exp(−decay·width), and the integrals of 1 and of the parabola with that decaying weight."""
    z = decay * width
    share = math.exp(-z)
    mean = -math.expm1(-z) / z if z else 1.0
    if z < 1e-3:  # the moments below would cancel
        first, second = 1 / 2 - z / 3 + z * z / 8, 1 / 3 - z / 4 + z * z / 10
    else:
        first = (mean - share) / z
        second = (2 * first - share) / z
    bend = 2 * ((left - middle) + (right - middle))
    return (
        share,
        width * mean,
        width * (left * mean + (right - left - bend) * first + bend * second),
    )
