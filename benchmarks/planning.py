"""Forecasts, their costs and their spares, for fleets of units in service."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from fleets import ASSETS, FLEETS, per_asset_race
from measure import Work
from scipy import stats

from symrenew.numeric import as_lifetime, textbook
from symrenew.numeric.inputs.reading import Array
from symrenew.numeric.inputs.types import LifetimeLike

LIFE = stats.weibull_min(2.5, scale=40)


def _plan(
    times: Array, limits: Array | float, ages: Array, alpha: float, life: LifetimeLike
) -> object:
    ahead = textbook.forecast(life, times, limits, ages)
    return ahead.cost(1, 5, alpha), ahead.spares(0.95)


def _half_a_life(life: LifetimeLike, is_limited: bool) -> partial[object]:
    """Eleven times up to half of a typical asset's median life, for units of different ages."""
    medians, draw = as_lifetime(life, fleet=True).ppf(0.5), np.random.default_rng(2)
    limits = medians * draw.uniform(0.4, 1, medians.size)
    times, ages = np.linspace(0, np.median(medians) / 2, 11), limits * draw.random(medians.size)
    if is_limited:
        return partial(_plan, times, limits, ages, 0.1 / times[-1])
    return partial(_plan, times, np.inf, ages, 0.0)


def _monthly_spares(assets: int) -> Work:
    times, ages = np.arange(1, 121) / 12, np.linspace(0, 20, assets)
    return lambda: textbook.forecast(LIFE, times, 20, ages).spares(0.95)


def _insulator_strings() -> tuple[Work, Work]:
    """A ten-year plan for the strings still in service, and the fit that comes before it."""
    from relife.datasets import load_insulator_string
    from relife.lifetime_models import Gompertz, ParametricProportionalHazard

    data = load_insulator_string()
    acids, working = [data[name] for name in ("pHCl", "pH2SO4", "HNO3")], ~data["event"]

    def fit() -> ParametricProportionalHazard:
        model = ParametricProportionalHazard(Gompertz())
        return model.fit(data["time"], acids, event=data["event"], entry=data["entry"])

    life = fit().freeze(*(acid[working] for acid in acids))

    def plan() -> object:
        limits = np.asarray(textbook.age_replacement(life, 1, 5, alpha=0.04).age)
        return _plan(np.arange(11.0), limits, data["time"][working], 0.04, life)

    return plan, fit


def _against_relife() -> tuple[Work, Work]:
    """Failures year by year, with no age limit. The peer gets the fewest steps that are accurate.

    With a limit, its error in the preventive replacements falls only as fast as its step.
    """
    from relife.lifetime_models import Weibull
    from relife.stochastic_processes import RenewalProcess

    ages, years = np.random.default_rng(0).uniform(0, 60, 1000), np.arange(51.0)
    law, process = stats.weibull_min(2.5, scale=40), RenewalProcess(Weibull(2.5, 1 / 40))

    def ours() -> object:
        return textbook.forecast(law, years, age=ages).failures

    for in_a_year in (1, 2, 3, 4, 6, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40, 48, 64):
        peer = partial(process.expected_number_of_events, 50.0, 50 * in_a_year + 1, a0=ages)
        if np.allclose(peer()[1][::in_a_year].T, ours(), rtol=1e-6, atol=0):
            return ours, peer
    raise AssertionError("the two forecasts do not agree")


def races() -> Iterator[tuple[object, ...]]:
    ours, peer = _against_relife()
    yield "forecast to 1e-6, 1,000 ages over 50 years", "ReLife", 3, 30, ours, {"ReLife": peer}
    for work, is_limited in (
        ("forecast, cost and spares", False),
        ("the same with age limits and discounting", True),
    ):
        for name, fleet in FLEETS.items():
            yield per_asset_race(work, name, 50_000, 5_000, _half_a_life(fleet(ASSETS), is_limited))
    plan, fit = _insulator_strings()
    yield (
        "ten-year plan for 9,804 insulator strings",
        "ReLife's fit",
        None,
        None,
        plan,
        {"fit": fit},
    )


def _assets(size: int) -> Work:
    return partial(textbook.forecast, LIFE, np.arange(51), 20, np.linspace(0, 20, size))


def _distributions(size: int) -> Work:
    life = FLEETS["Weibull"](size)
    return partial(_half_a_life(life, is_limited=True), life)


def _years(size: int) -> Work:
    return partial(textbook.forecast, LIFE, size, 20, 7)


def _replacements(size: int) -> Work:
    return lambda: textbook.forecast(LIFE, size * LIFE.mean()).spares(0.95)


def _residual_lives(size: int) -> Work:
    return partial(textbook.residual_life, FLEETS["lognormal"](size), 700)


GROWTH = [
    ("textbook.forecast, assets", _assets, 1_000, "linear"),
    ("textbook.forecast, years", _years, 2_000, "n log n"),
    ("textbook.forecast with cost and spares, distributions", _distributions, 1_000, "linear"),
    ("textbook.Forecast.spares at 120 times, assets", _monthly_spares, 500, "n log n"),
    ("textbook.Forecast.spares, replacements of one asset", _replacements, 100, "quadratic"),
    ("textbook.residual_life, distributions", _residual_lives, 10_000, "linear"),
]
