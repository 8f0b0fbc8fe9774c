"""The derived results beside dynamic programs, quadrature and simulation."""

from .. import table
from .first_switch import erlang_switch
from .formulas import every_region, first_action, last_units, long_horizon, peak_of_h
from .policies import other_lifetimes, regions, subregion, table_1, theorems, values
from .remarks import conjecture, pairing
from .stated import stated_theorems

CHECKS = (
    table_1,
    subregion,
    regions,
    values,
    other_lifetimes,
    erlang_switch,
    theorems,
    stated_theorems,
    pairing,
    conjecture,
    last_units,
    long_horizon,
    every_region,
    peak_of_h,
    first_action,
)
TABLES = (table.table_1,)
