"""Some members of a fleet that cannot be made anew from its parameters."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ..calculus.panels import AgeFunction
from ..inputs.reading import Array, within_limit
from .curves import Curves, Limit, Members, Offered, picked

if TYPE_CHECKING:
    from .lifetime import Lifetime

MOST_SCATTERED = 20_000
_FUNCTIONS = ("sf", "cdf", "pdf", "ppf", "isf")


def scattered(fleet: Curves, members: Members) -> Offered:
    """Each call of their functions evaluates the whole fleet."""
    shape = np.shape(fleet.own.lower)
    within_limit("the size of a fleet of this kind", np.size(fleet.own.lower), MOST_SCATTERED)
    lower, upper = (picked(end, shape, members)[()] for end in (fleet.own.lower, fleet.own.upper))
    sf, cdf, pdf, ppf, isf, spent, hazard = (
        partial(_through_the_fleet, getattr(fleet, name), shape, members)
        for name in (*_FUNCTIONS, "cumulative_hazard", "hazard")
    )
    logsf = partial(_negated, spent)
    return Offered(lower, upper, sf, cdf, pdf, ppf, isf, logsf=logsf, hazard=hazard)


def one_by_one(member: Callable[[int], "Lifetime"], members: Members) -> Offered:
    """Each call of their functions goes through the members in turn."""
    places, which = np.unique(members, return_inverse=True)
    lives, which = [member(int(place)) for place in places], which.reshape(np.shape(members))
    lower, upper, onset, reach, doubt = (
        np.array([getattr(life, name) for life in lives], float)[which]
        for name in ("lower", "upper", "onset", "reach", "doubt")
    )
    sf, cdf, pdf, ppf, isf, spent, hazard = (
        partial(_in_turn, [getattr(life, name) for life in lives], which)
        for name in (*_FUNCTIONS, "cumulative_hazard", "hazard")
    )
    return Offered(
        lower,
        upper,
        sf,
        cdf,
        pdf,
        ppf,
        isf,
        mean=partial(_means, lives, which),
        logsf=partial(_negated, spent),
        hazard=hazard,
        reach=reach,
        doubt=doubt.max(initial=0),
        take=partial(_of_those, member, members),
        onset=onset,
        final_hazard=partial(_final_hazards, lives, which),
    )


def _of_those(member: Callable[[int], "Lifetime"], members: Members, chosen: Members) -> Offered:
    return one_by_one(member, np.ravel(members)[chosen])


def _means(lives: list["Lifetime"], which: Members) -> Array:
    return np.array([life.mean() for life in lives], float)[which]


def _final_hazards(lives: list["Lifetime"], which: Members) -> Limit:
    limits, errors = np.array([life.final_hazard for life in lives], float).reshape(-1, 2).T
    return limits[which], errors[which]


def _negated(curve: AgeFunction, age: Array) -> Array:
    return -curve(age)


def _in_turn(curves: list[AgeFunction], which: Members, values: Array) -> Array:
    which, values = np.broadcast_arrays(which, values)
    order, found = np.argsort(which, axis=None, kind="stable"), np.empty(values.shape)
    starts = np.searchsorted(which.ravel()[order], np.arange(1, len(curves)))
    for curve, places in zip(curves, np.split(order, starts), strict=False):
        found.flat[places] = curve(values.flat[places])
    return found


def _through_the_fleet(
    curve: AgeFunction, shape: tuple[int, ...], members: Members, values: Array
) -> Array:
    """Each member's values go into its own column of a table, whose gaps get a harmless one."""
    members, values = np.broadcast_arrays(members, values)
    order = np.argsort(members, axis=None, kind="stable")
    columns = members.ravel()[order]
    rows = np.arange(order.size) - np.searchsorted(columns, columns)
    table = np.full((rows.max(initial=0) + 1, np.prod(shape)), 0.5)
    table[rows, columns] = values.ravel()[order]
    found = np.empty(values.shape)
    found.flat[order] = curve(table.reshape(-1, *shape)).reshape(table.shape)[rows, columns]
    return found
