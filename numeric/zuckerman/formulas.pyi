# Written by docs/generate.py from the code. Do not edit.
# mypy: disable-error-code="override, overload-overlap"

from typing import overload

from numpy.typing import ArrayLike

from ..compiling.function import CompiledFormula, Errors
from ..inputs.reading import Array
from ..inputs.types import Numbers, Unlabelled

class _average_break_even(CompiledFormula):
    @overload
    def __call__(
        self,
        L: float,
        a: float,
        C: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Failure cost K from which replacing at damage L − 1 has a lower long-run cost rate than
        running to failure.

        Parameters
        ----------
        L : array_like of integers
            The damage at which the system fails.
        a : array_like
            The shock rate of a new system, which is a + x at damage x.
        C : array_like
            The cost of a replacement.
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
        L: Unlabelled,
        a: Unlabelled,
        C: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        L: ArrayLike,
        a: ArrayLike,
        C: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

average_break_even: _average_break_even

class _average_cost(CompiledFormula):
    @overload
    def __call__(
        self,
        xi: float,
        L: float,
        a: float,
        C: float,
        K: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Long-run cost per unit of time of replacing at damage ξ: the limit of αU as α → 0.

        Parameters
        ----------
        xi : array_like of integers
            The control limit.
        L : array_like of integers
            The damage at which the system fails.
        a : array_like
            The shock rate of a new system, which is a + x at damage x.
        C : array_like
            The cost of a replacement.
        K : array_like
            The further cost of a failure.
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
        xi: Unlabelled,
        L: Unlabelled,
        a: Unlabelled,
        C: Unlabelled,
        K: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        xi: ArrayLike,
        L: ArrayLike,
        a: ArrayLike,
        C: ArrayLike,
        K: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

average_cost: _average_cost

class _break_even(CompiledFormula):
    @overload
    def __call__(
        self,
        L: float,
        a: float,
        alpha: float,
        C: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Failure cost K from which replacing at damage L − 1 beats running to failure.

        Parameters
        ----------
        L : array_like of integers
            The damage at which the system fails.
        a : array_like
            The shock rate of a new system, which is a + x at damage x.
        alpha : array_like
            The discount rate.
        C : array_like
            The cost of a replacement.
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
        L: Unlabelled,
        a: Unlabelled,
        alpha: Unlabelled,
        C: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        L: ArrayLike,
        a: ArrayLike,
        alpha: ArrayLike,
        C: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

break_even: _break_even

class _discount_factor(CompiledFormula):
    @overload
    def __call__(
        self,
        xi: float,
        a: float,
        alpha: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Expected discount factor at the ξ-th shock.

        Parameters
        ----------
        xi : array_like of integers
            The control limit.
        a : array_like
            The shock rate of a new system, which is a + x at damage x.
        alpha : array_like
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
        xi: Unlabelled,
        a: Unlabelled,
        alpha: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        xi: ArrayLike,
        a: ArrayLike,
        alpha: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

discount_factor: _discount_factor

class _discounted_cost(CompiledFormula):
    @overload
    def __call__(
        self,
        xi: float,
        L: float,
        a: float,
        alpha: float,
        C: float,
        K: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Expected discounted cost of replacing at damage ξ. With ξ = L every cycle ends in
        failure.

        Parameters
        ----------
        xi : array_like of integers
            The control limit.
        L : array_like of integers
            The damage at which the system fails.
        a : array_like
            The shock rate of a new system, which is a + x at damage x.
        alpha : array_like
            The discount rate.
        C : array_like
            The cost of a replacement.
        K : array_like
            The further cost of a failure.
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
        xi: Unlabelled,
        L: Unlabelled,
        a: Unlabelled,
        alpha: Unlabelled,
        C: Unlabelled,
        K: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        xi: ArrayLike,
        L: ArrayLike,
        a: ArrayLike,
        alpha: ArrayLike,
        C: ArrayLike,
        K: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

discounted_cost: _discounted_cost

class _exponential_average_cost(CompiledFormula):
    @overload
    def __call__(
        self,
        xi: float,
        L: float,
        lam: float,
        mu: float,
        C: float,
        K: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Long-run cost per unit of time for exponential damage: the limit of αU as α → 0.

        Parameters
        ----------
        xi : array_like
            The control limit.
        L : array_like
            The damage at which the system fails.
        lam : array_like
            The shock rate.
        mu : array_like
            The rate of the exponential damage of a shock.
        C : array_like
            The cost of a replacement.
        K : array_like
            The further cost of a failure.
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
        xi: Unlabelled,
        L: Unlabelled,
        lam: Unlabelled,
        mu: Unlabelled,
        C: Unlabelled,
        K: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        xi: ArrayLike,
        L: ArrayLike,
        lam: ArrayLike,
        mu: ArrayLike,
        C: ArrayLike,
        K: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

exponential_average_cost: _exponential_average_cost

class _exponential_average_limit(CompiledFormula):
    @overload
    def __call__(
        self,
        L: float,
        mu: float,
        C: float,
        K: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """The best control limit for exponential damage, by the long-run average cost.

        Parameters
        ----------
        L : array_like
            The damage at which the system fails.
        mu : array_like
            The rate of the exponential damage of a shock.
        C : array_like
            The cost of a replacement.
        K : array_like
            The further cost of a failure.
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
        L: Unlabelled,
        mu: Unlabelled,
        C: Unlabelled,
        K: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        L: ArrayLike,
        mu: ArrayLike,
        C: ArrayLike,
        K: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

exponential_average_limit: _exponential_average_limit

class _exponential_cost(CompiledFormula):
    @overload
    def __call__(
        self,
        xi: float,
        L: float,
        lam: float,
        mu: float,
        alpha: float,
        C: float,
        K: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Discounted cost of the control limit ξ, for exponential damage at a constant shock rate.

        Parameters
        ----------
        xi : array_like
            The control limit.
        L : array_like
            The damage at which the system fails.
        lam : array_like
            The shock rate.
        mu : array_like
            The rate of the exponential damage of a shock.
        alpha : array_like
            The discount rate.
        C : array_like
            The cost of a replacement.
        K : array_like
            The further cost of a failure.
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
        xi: Unlabelled,
        L: Unlabelled,
        lam: Unlabelled,
        mu: Unlabelled,
        alpha: Unlabelled,
        C: Unlabelled,
        K: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        xi: ArrayLike,
        L: ArrayLike,
        lam: ArrayLike,
        mu: ArrayLike,
        alpha: ArrayLike,
        C: ArrayLike,
        K: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

exponential_cost: _exponential_cost

class _exponential_limit(CompiledFormula):
    @overload
    def __call__(
        self,
        L: float,
        lam: float,
        mu: float,
        alpha: float,
        C: float,
        K: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """The best control limit for exponential damage. It is L where running to failure is best.

        Parameters
        ----------
        L : array_like
            The damage at which the system fails.
        lam : array_like
            The shock rate.
        mu : array_like
            The rate of the exponential damage of a shock.
        alpha : array_like
            The discount rate.
        C : array_like
            The cost of a replacement.
        K : array_like
            The further cost of a failure.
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
        L: Unlabelled,
        lam: Unlabelled,
        mu: Unlabelled,
        alpha: Unlabelled,
        C: Unlabelled,
        K: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        L: ArrayLike,
        lam: ArrayLike,
        mu: ArrayLike,
        alpha: ArrayLike,
        C: ArrayLike,
        K: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

exponential_limit: _exponential_limit
