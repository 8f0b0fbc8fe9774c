# Written by docs/generate.py from the code. Do not edit.
# mypy: disable-error-code="override, overload-overlap"

from typing import overload

from numpy.typing import ArrayLike

from ..compiling.function import CompiledFormula, Errors
from ..inputs.reading import Array
from ..inputs.types import Numbers, Unlabelled

class _regret(CompiledFormula):
    @overload
    def __call__(
        self,
        s: float,
        Di: float,
        mui: float,
        rhoi: float,
        rhok: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Regret of category i at s above a time where it is Dᵢ, while category k stays the best.

        Parameters
        ----------
        s : array_like
            The time left beyond a switch.
        Di : array_like
            The regret of a category, which is the extra cost of fitting it instead of an optimal
            one.
        mui : array_like
            Λ + α.
        rhoi : array_like
            (λ + α)C.
        rhok : array_like
            (λ + α)C.
        errors : {"raise", "nan"}, optional
            Whether input outside the conditions raises DomainError or gives NaN.

        Returns
        -------
        float or array
            The arguments broadcast, and their labels are kept.
        """

    @overload
    def __call__(
        self,
        s: Unlabelled,
        Di: Unlabelled,
        mui: Unlabelled,
        rhoi: Unlabelled,
        rhok: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        s: ArrayLike,
        Di: ArrayLike,
        mui: ArrayLike,
        rhoi: ArrayLike,
        rhok: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

regret: _regret

class _t1(CompiledFormula):
    @overload
    def __call__(
        self,
        C1: float,
        C2: float,
        lam1: float,
        lam2: float,
        alpha: float = 0,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Remaining time above which the more expensive spare is optimal, at a discount rate α.

        Parameters
        ----------
        C1 : array_like
            The price of a spare.
        C2 : array_like
            The price of a spare.
        lam1 : array_like
            The failure rate of a spare.
        lam2 : array_like
            The failure rate of a spare.
        alpha : array_like, optional
            The discount rate.
        errors : {"raise", "nan"}, optional
            Whether input outside the conditions raises DomainError or gives NaN.

        Returns
        -------
        float or array
            The arguments broadcast, and their labels are kept.
        """

    @overload
    def __call__(
        self,
        C1: Unlabelled,
        C2: Unlabelled,
        lam1: Unlabelled,
        lam2: Unlabelled,
        alpha: Unlabelled = 0,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        C1: ArrayLike,
        C2: ArrayLike,
        lam1: ArrayLike,
        lam2: ArrayLike,
        alpha: ArrayLike = 0,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

t1: _t1

class _t2(CompiledFormula):
    @overload
    def __call__(
        self,
        C1: float,
        C2: float,
        C3: float,
        lam1: float,
        lam2: float,
        lam3: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Remaining time above which the most expensive of three categories is optimal.

        Parameters
        ----------
        C1 : array_like
            The price of a spare.
        C2 : array_like
            The price of a spare.
        C3 : array_like
            The price of a spare.
        lam1 : array_like
            The failure rate of a spare.
        lam2 : array_like
            The failure rate of a spare.
        lam3 : array_like
            The failure rate of a spare.
        errors : {"raise", "nan"}, optional
            Whether input outside the conditions raises DomainError or gives NaN.

        Returns
        -------
        float or array
            The arguments broadcast, and their labels are kept.
        """

    @overload
    def __call__(
        self,
        C1: Unlabelled,
        C2: Unlabelled,
        C3: Unlabelled,
        lam1: Unlabelled,
        lam2: Unlabelled,
        lam3: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        C1: ArrayLike,
        C2: ArrayLike,
        C3: ArrayLike,
        lam1: ArrayLike,
        lam2: ArrayLike,
        lam3: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

t2: _t2

class _t_bar(CompiledFormula):
    @overload
    def __call__(
        self,
        C1: float,
        C2: float,
        lam1: float,
        lam2: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Remaining time below which the only cheap spare should be fitted.

        Parameters
        ----------
        C1 : array_like
            The price of a spare.
        C2 : array_like
            The price of a spare.
        lam1 : array_like
            The failure rate of a spare.
        lam2 : array_like
            The failure rate of a spare.
        errors : {"raise", "nan"}, optional
            Whether input outside the conditions raises DomainError or gives NaN.

        Returns
        -------
        float or array
            The arguments broadcast, and their labels are kept.
        """

    @overload
    def __call__(
        self,
        C1: Unlabelled,
        C2: Unlabelled,
        lam1: Unlabelled,
        lam2: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        C1: ArrayLike,
        C2: ArrayLike,
        lam1: ArrayLike,
        lam2: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

t_bar: _t_bar

class _time_to_switch(CompiledFormula):
    @overload
    def __call__(
        self,
        Di: float,
        mui: float,
        rhoi: float,
        rhok: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """How much more time left it takes for category i, with regret Dᵢ, to overtake category k.

        Parameters
        ----------
        Di : array_like
            The regret of a category, which is the extra cost of fitting it instead of an optimal
            one.
        mui : array_like
            Λ + α.
        rhoi : array_like
            (λ + α)C.
        rhok : array_like
            (λ + α)C.
        errors : {"raise", "nan"}, optional
            Whether input outside the conditions raises DomainError or gives NaN.

        Returns
        -------
        float or array
            The arguments broadcast, and their labels are kept.
        """

    @overload
    def __call__(
        self,
        Di: Unlabelled,
        mui: Unlabelled,
        rhoi: Unlabelled,
        rhok: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        Di: ArrayLike,
        mui: ArrayLike,
        rhoi: ArrayLike,
        rhok: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

time_to_switch: _time_to_switch

class _u(CompiledFormula):
    @overload
    def __call__(
        self,
        t: float,
        C1: float,
        C2: float,
        lam1: float,
        lam2: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Expected cost with one spare of category 2, which is fitted if more than t₁ is left.

        Parameters
        ----------
        t : array_like
            The time left.
        C1 : array_like
            The price of a spare.
        C2 : array_like
            The price of a spare.
        lam1 : array_like
            The failure rate of a spare.
        lam2 : array_like
            The failure rate of a spare.
        errors : {"raise", "nan"}, optional
            Whether input outside the conditions raises DomainError or gives NaN.

        Returns
        -------
        float or array
            The arguments broadcast, and their labels are kept.
        """

    @overload
    def __call__(
        self,
        t: Unlabelled,
        C1: Unlabelled,
        C2: Unlabelled,
        lam1: Unlabelled,
        lam2: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        t: ArrayLike,
        C1: ArrayLike,
        C2: ArrayLike,
        lam1: ArrayLike,
        lam2: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

u: _u

class _v1(CompiledFormula):
    @overload
    def __call__(
        self,
        t: float,
        C1: float,
        lam1: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Expected cost of lasting a time t on category 1 alone.

        Parameters
        ----------
        t : array_like
            The time left.
        C1 : array_like
            The price of a spare.
        lam1 : array_like
            The failure rate of a spare.
        errors : {"raise", "nan"}, optional
            Whether input outside the conditions raises DomainError or gives NaN.

        Returns
        -------
        float or array
            The arguments broadcast, and their labels are kept.
        """

    @overload
    def __call__(
        self,
        t: Unlabelled,
        C1: Unlabelled,
        lam1: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        t: ArrayLike,
        C1: ArrayLike,
        lam1: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

v1: _v1

class _v2(CompiledFormula):
    @overload
    def __call__(
        self,
        t: float,
        C1: float,
        C2: float,
        lam1: float,
        lam2: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Least expected cost of lasting a time t with two categories.

        Parameters
        ----------
        t : array_like
            The time left.
        C1 : array_like
            The price of a spare.
        C2 : array_like
            The price of a spare.
        lam1 : array_like
            The failure rate of a spare.
        lam2 : array_like
            The failure rate of a spare.
        errors : {"raise", "nan"}, optional
            Whether input outside the conditions raises DomainError or gives NaN.

        Returns
        -------
        float or array
            The arguments broadcast, and their labels are kept.
        """

    @overload
    def __call__(
        self,
        t: Unlabelled,
        C1: Unlabelled,
        C2: Unlabelled,
        lam1: Unlabelled,
        lam2: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        t: ArrayLike,
        C1: ArrayLike,
        C2: ArrayLike,
        lam1: ArrayLike,
        lam2: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

v2: _v2

class _value_segment(CompiledFormula):
    @overload
    def __call__(
        self,
        s: float,
        V: float,
        Ck: float,
        lamk: float,
        alpha: float = 0,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Least cost at s above a time where it is V, while category k stays the best.

        Parameters
        ----------
        s : array_like
            The time left beyond a switch.
        V : array_like
            The least cost.
        Ck : array_like
            The price of a spare.
        lamk : array_like
            The failure rate of a spare.
        alpha : array_like, optional
            The discount rate.
        errors : {"raise", "nan"}, optional
            Whether input outside the conditions raises DomainError or gives NaN.

        Returns
        -------
        float or array
            The arguments broadcast, and their labels are kept.
        """

    @overload
    def __call__(
        self,
        s: Unlabelled,
        V: Unlabelled,
        Ck: Unlabelled,
        lamk: Unlabelled,
        alpha: Unlabelled = 0,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        s: ArrayLike,
        V: ArrayLike,
        Ck: ArrayLike,
        lamk: ArrayLike,
        alpha: ArrayLike = 0,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

value_segment: _value_segment
