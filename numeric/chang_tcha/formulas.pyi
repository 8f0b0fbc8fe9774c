# Written by docs/generate.py from the code. Do not edit.
# mypy: disable-error-code="override, overload-overlap"

from typing import overload

from numpy.typing import ArrayLike

from ..compiling.function import CompiledFormula, Errors
from ..inputs.reading import Array
from ..inputs.types import Numbers, Unlabelled

class _policy_value(CompiledFormula):
    @overload
    def __call__(
        self,
        alpha: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Discounted cost of one policy as a rational function of α.

        Parameters
        ----------
        alpha : array_like
            The discount factor.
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
        alpha: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        alpha: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

policy_value: _policy_value
