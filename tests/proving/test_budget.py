"""An interrupted SymPy leaves nothing half done, and only the deriving thread's time counts."""

import sys
import threading
import time

import mpmath
import pytest
import sympy as sp
from sympy.integrals import meijerint

from symrenew.symbolic import DerivationError
from symrenew.symbolic.proving import budget

x = sp.Symbol("x", positive=True)


def test_an_interrupted_meijer_table_is_built_anew(monkeypatch):
    monkeypatch.setattr(meijerint, "_lookup_table", None)
    sp.core.cache.clear_cache()
    assert budget.attempt(lambda: meijerint._rewrite_single(sp.besselj(0, x), x), 3000) is None
    assert meijerint._lookup_table is None
    assert sp.integrate(sp.besselj(0, x), (x, 0, sp.oo), meijerg=True) == 1


def test_an_interruption_leaves_the_precision_as_it_was():
    def work():
        mpmath.mp.prec = 500
        while True:
            mpmath.zeta(3)

    before = mpmath.mp.prec
    assert budget.attempt(work, 1000) is None
    assert mpmath.mp.prec == before


def test_a_block_that_runs_on_is_stopped(monkeypatch):
    monkeypatch.setattr(budget, "SECONDS", 0.1)
    with (
        pytest.raises(DerivationError, match=r"no answer in 0\.1 s"),
        budget.guarded("this", "stop"),
    ):
        while True:
            pass


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has a clock for each thread")
def test_the_work_of_another_thread_does_not_count(monkeypatch):
    def spin():
        while time.thread_time() < 0.6:
            pass

    monkeypatch.setattr(budget, "SECONDS", 0.2)
    other = threading.Thread(target=spin)
    with budget.guarded("waiting", "stop"):
        other.start()
        while other.is_alive():
            time.sleep(0.01)
    assert not other.is_alive()
