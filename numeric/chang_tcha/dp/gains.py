"""Telling an average cost that depends on the start from one that is only slow to settle.

No action leads from the states of the highest gain to any others, or it would lower that gain. So
the gain varies only if the most expensive state cannot reach the cheapest.
"""

import numpy as np
import scipy

from ...inputs.errors import DomainError
from ..labels import state_name
from ..matrices import MOST_ENTRIES, Matrix, plus_diagonal
from ..model import System
from .backup import Backup


def refuse_if_gain_varies(system: System, stage: Backup) -> None:
    """``stage`` has so little discount that δV is near each state's gain."""
    cheap, costly = (divmod(int(at(stage.f)), stage.f.shape[1]) for at in (np.argmin, np.argmax))
    if system.can_always_renew:  # then no gain is above that of new units
        costly, units = (0, 0), zip((system.A, system.B), cheap, strict=True)
        is_cut_off = not all(_leads(moves > 0, 0, state) for moves, state in units)
    else:
        graph, places = _all_moves(system), (i * system.C.shape[1] + r for i, r in (costly, cheap))
        is_cut_off = graph is not None and not _leads(graph, *places)
    if is_cut_off:
        axes = 1 if system.C.shape[1] == 1 else 2
        high, low = (stage.g + stage.loss * stage.f[state] for state in (costly, cheap))
        start, other = (state_name(own[:axes], system.states) for own in (costly, cheap))
        cause = "that state never reaches" if any(costly) else "new units never reach"
        raise DomainError(
            f"the average cost depends on the start: it is about {high:.6g} from {start}, "
            f"but {high - low:.3g} less from {other}, which {cause}. "
            "Drop such states, or give alpha < 1 or a horizon"
        )


def _leads(graph: Matrix, start: int, end: int) -> bool:
    return end in scipy.sparse.csgraph.breadth_first_order(scipy.sparse.csr_array(graph), start)[0]


def _all_moves(system: System) -> Matrix | None:
    """The graph of the allowed actions, if it is small enough to form.

    Wear moves one unit and then the other, by way of a second copy of the states.
    """
    sparse, (rows, columns), size = scipy.sparse, system.C.shape, system.C.size
    P, Q = (sparse.csr_array(plus_diagonal(moves, 1) > 0) for moves in (system.A, system.B))
    if P.nnz * columns + Q.nnz * rows > MOST_ENTRIES:
        return None
    keeping, *replacing = (
        sparse.diags_array(np.broadcast_to(cost < np.inf, (rows, columns)).ravel(), dtype=float)
        for cost in (system.C, *system.prices)
    )
    states, stay = np.arange(size), sparse.eye_array(size, format="csr")
    r = states % columns
    landings = zip(replacing, (r, states - r, 0 * r), strict=True)
    renewing = sum(allowed @ stay[landing] for allowed, landing in landings)
    first = keeping @ sparse.kron(P, sparse.eye_array(columns))
    return (
        sparse.block_array([[renewing, first], [sparse.kron(sparse.eye_array(rows), Q), None]]) > 0
    )
