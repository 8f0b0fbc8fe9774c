# Written by docs/generate.py from the code. Do not edit.
# mypy: disable-error-code="override, overload-overlap"

from typing import overload

from numpy.typing import ArrayLike

from ..compiling.function import CompiledFormula, Errors
from ..inputs.reading import Array
from ..inputs.types import Numbers, Unlabelled

class _V1(CompiledFormula):
    @overload
    def __call__(
        self,
        x: float,
        K: float,
        L: float,
        C: float,
        lam: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Least expected cost with one unit on hand.

        Parameters
        ----------
        x : array_like
            The time left when the system goes down.
        K : array_like
            The price of a unit.
        L : array_like
            The fixed cost of a replacement.
        C : array_like
            The cost per unit of idle time.
        lam : array_like
            The failure rate of a unit.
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
        x: Unlabelled,
        K: Unlabelled,
        L: Unlabelled,
        C: Unlabelled,
        lam: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        x: ArrayLike,
        K: ArrayLike,
        L: ArrayLike,
        C: ArrayLike,
        lam: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

V1: _V1

class _V2(CompiledFormula):
    @overload
    def __call__(
        self,
        x: float,
        K: float,
        L: float,
        C: float,
        lam: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Least expected cost with two units on hand, for any prices.

        Parameters
        ----------
        x : array_like
            The time left when the system goes down.
        K : array_like
            The price of a unit.
        L : array_like
            The fixed cost of a replacement.
        C : array_like
            The cost per unit of idle time.
        lam : array_like
            The failure rate of a unit.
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
        x: Unlabelled,
        K: Unlabelled,
        L: Unlabelled,
        C: Unlabelled,
        lam: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        x: ArrayLike,
        K: ArrayLike,
        L: ArrayLike,
        C: ArrayLike,
        lam: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

V2: _V2

class _V_A(CompiledFormula):
    @overload
    def __call__(
        self,
        x: float,
        K: float,
        L: float,
        C: float,
        lam: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Least expected cost with unlimited units, while one at a time is best.

        Parameters
        ----------
        x : array_like
            The time left when the system goes down.
        K : array_like
            The price of a unit.
        L : array_like
            The fixed cost of a replacement.
        C : array_like
            The cost per unit of idle time.
        lam : array_like
            The failure rate of a unit.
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
        x: Unlabelled,
        K: Unlabelled,
        L: Unlabelled,
        C: Unlabelled,
        lam: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        x: ArrayLike,
        K: ArrayLike,
        L: ArrayLike,
        C: ArrayLike,
        lam: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

V_A: _V_A

class _V_B(CompiledFormula):
    @overload
    def __call__(
        self,
        x: float,
        K: float,
        L: float,
        C: float,
        lam: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Least expected cost with unlimited units in Region B, above x₁₂**.

        Parameters
        ----------
        x : array_like
            The time left when the system goes down.
        K : array_like
            The price of a unit.
        L : array_like
            The fixed cost of a replacement.
        C : array_like
            The cost per unit of idle time.
        lam : array_like
            The failure rate of a unit.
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
        x: Unlabelled,
        K: Unlabelled,
        L: Unlabelled,
        C: Unlabelled,
        lam: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        x: ArrayLike,
        K: ArrayLike,
        L: ArrayLike,
        C: ArrayLike,
        lam: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

V_B: _V_B

class _V_C(CompiledFormula):
    @overload
    def __call__(
        self,
        x: float,
        K: float,
        L: float,
        C: float,
        lam: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Least expected cost with unlimited units in Region C, above x₂*.

        Parameters
        ----------
        x : array_like
            The time left when the system goes down.
        K : array_like
            The price of a unit.
        L : array_like
            The fixed cost of a replacement.
        C : array_like
            The cost per unit of idle time.
        lam : array_like
            The failure rate of a unit.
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
        x: Unlabelled,
        K: Unlabelled,
        L: Unlabelled,
        C: Unlabelled,
        lam: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        x: ArrayLike,
        K: ArrayLike,
        L: ArrayLike,
        C: ArrayLike,
        lam: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

V_C: _V_C

class _K_bar(CompiledFormula):
    @overload
    def __call__(
        self,
        L: float,
        C: float,
        lam: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """The unit price below which replacing both units on hand is best for some time left.

        Parameters
        ----------
        L : array_like
            The fixed cost of a replacement.
        C : array_like
            The cost per unit of idle time.
        lam : array_like
            The failure rate of a unit.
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
        C: Unlabelled,
        lam: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        L: ArrayLike,
        C: ArrayLike,
        lam: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

K_bar: _K_bar

class _h(CompiledFormula):
    @overload
    def __call__(
        self,
        x: float,
        K: float,
        L: float,
        C: float,
        lam: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """With two units on hand, the extra cost of replacing one instead of both.

        Parameters
        ----------
        x : array_like
            The time left when the system goes down.
        K : array_like
            The price of a unit.
        L : array_like
            The fixed cost of a replacement.
        C : array_like
            The cost per unit of idle time.
        lam : array_like
            The failure rate of a unit.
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
        x: Unlabelled,
        K: Unlabelled,
        L: Unlabelled,
        C: Unlabelled,
        lam: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        x: ArrayLike,
        K: ArrayLike,
        L: ArrayLike,
        C: ArrayLike,
        lam: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

h: _h

class _v_n(CompiledFormula):
    @overload
    def __call__(
        self,
        n: float,
        K: float,
        L: float,
        C: float,
        lam: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """The limit of Vₙ(x) − Cx as the time left grows, which is minus what n units save.

        Parameters
        ----------
        n : array_like of integers
            The number of units on hand.
        K : array_like
            The price of a unit.
        L : array_like
            The fixed cost of a replacement.
        C : array_like
            The cost per unit of idle time.
        lam : array_like
            The failure rate of a unit.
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
        n: Unlabelled,
        K: Unlabelled,
        L: Unlabelled,
        C: Unlabelled,
        lam: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        n: ArrayLike,
        K: ArrayLike,
        L: ArrayLike,
        C: ArrayLike,
        lam: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

v_n: _v_n

class _x1_star(CompiledFormula):
    @overload
    def __call__(
        self,
        K: float,
        L: float,
        C: float,
        lam: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Time left above which replacing one last unit is better than leaving the system down.

        Parameters
        ----------
        K : array_like
            The price of a unit.
        L : array_like
            The fixed cost of a replacement.
        C : array_like
            The cost per unit of idle time.
        lam : array_like
            The failure rate of a unit.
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
        K: Unlabelled,
        L: Unlabelled,
        C: Unlabelled,
        lam: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        K: ArrayLike,
        L: ArrayLike,
        C: ArrayLike,
        lam: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

x1_star: _x1_star

class _x2_star(CompiledFormula):
    @overload
    def __call__(
        self,
        K: float,
        L: float,
        C: float,
        lam: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Time left above which replacing two last units is better than leaving the system down.

        Parameters
        ----------
        K : array_like
            The price of a unit.
        L : array_like
            The fixed cost of a replacement.
        C : array_like
            The cost per unit of idle time.
        lam : array_like
            The failure rate of a unit.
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
        K: Unlabelled,
        L: Unlabelled,
        C: Unlabelled,
        lam: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        K: ArrayLike,
        L: ArrayLike,
        C: ArrayLike,
        lam: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

x2_star: _x2_star

class _x12_prime(CompiledFormula):
    @overload
    def __call__(
        self,
        K: float,
        L: float,
        C: float,
        lam: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """In Region 1, the time left above which both units on hand are best replaced at once.

        Parameters
        ----------
        K : array_like
            The price of a unit.
        L : array_like
            The fixed cost of a replacement.
        C : array_like
            The cost per unit of idle time.
        lam : array_like
            The failure rate of a unit.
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
        K: Unlabelled,
        L: Unlabelled,
        C: Unlabelled,
        lam: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        K: ArrayLike,
        L: ArrayLike,
        C: ArrayLike,
        lam: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

x12_prime: _x12_prime

class _x12_star(CompiledFormula):
    @overload
    def __call__(
        self,
        K: float,
        L: float,
        C: float,
        lam: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """With two units on hand, the time left above which they are best used one by one again.

        Parameters
        ----------
        K : array_like
            The price of a unit.
        L : array_like
            The fixed cost of a replacement.
        C : array_like
            The cost per unit of idle time.
        lam : array_like
            The failure rate of a unit.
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
        K: Unlabelled,
        L: Unlabelled,
        C: Unlabelled,
        lam: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        K: ArrayLike,
        L: ArrayLike,
        C: ArrayLike,
        lam: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

x12_star: _x12_star

class _x12_star_star(CompiledFormula):
    @overload
    def __call__(
        self,
        K: float,
        L: float,
        C: float,
        lam: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """With unlimited units, the time left above which two at a time are better than one.

        Parameters
        ----------
        K : array_like
            The price of a unit.
        L : array_like
            The fixed cost of a replacement.
        C : array_like
            The cost per unit of idle time.
        lam : array_like
            The failure rate of a unit.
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
        K: Unlabelled,
        L: Unlabelled,
        C: Unlabelled,
        lam: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        K: ArrayLike,
        L: ArrayLike,
        C: ArrayLike,
        lam: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

x12_star_star: _x12_star_star
