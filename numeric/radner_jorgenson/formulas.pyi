# Written by docs/generate.py from the code. Do not edit.
# mypy: disable-error-code="override, overload-overlap"

from typing import overload

from numpy.typing import ArrayLike

from ..compiling.function import CompiledFormula, Errors
from ..inputs.reading import Array
from ..inputs.types import Numbers, Unlabelled

class _cycle_length(CompiledFormula):
    def __call__(
        self,
        n: ArrayLike,
        N: ArrayLike,
        lam: ArrayLike,
        K0_plus: ArrayLike,
        Ki_plus: ArrayLike,
        K0i_plus: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers:
        """Expected imputed length of a cycle: running time, downtime, and money counted as time.

        Parameters
        ----------
        n : array_like, with an entry for each part along the last axis
            The age of Part 0 from which a failure of Part i renews both.
        N : array_like
            The age at which Part 0 is replaced in any case.
        lam : array_like, with an entry for each part along the last axis
            The failure rate of a monitored part or, with no index, of them all.
        K0_plus : array_like
            The imputed time of a replacement, which counts its cost as time.
        Ki_plus : array_like, with an entry for each part along the last axis
            The imputed time of a replacement, which counts its cost as time.
        K0i_plus : array_like, with an entry for each part along the last axis
            The imputed time of a replacement, which counts its cost as time.
        errors : {"raise", "nan"}, optional
            Whether input outside the conditions raises DomainError or gives NaN.

        Returns
        -------
        float or array
            The arguments broadcast, and their labels are kept.
        """

cycle_length: _cycle_length

class _discounted_value(CompiledFormula):
    def __call__(
        self,
        n: ArrayLike,
        N: ArrayLike,
        lam: ArrayLike,
        lam0: ArrayLike,
        K0: ArrayLike,
        Ki: ArrayLike,
        K0i: ArrayLike,
        C0: ArrayLike,
        Ci: ArrayLike,
        C0i: ArrayLike,
        alpha: ArrayLike,
        V: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers:
        """Expected discounted net value of an (nᵢ, N) policy, starting with all parts new.

        Parameters
        ----------
        n : array_like, with an entry for each part along the last axis
            The age of Part 0 from which a failure of Part i renews both.
        N : array_like
            The age at which Part 0 is replaced in any case.
        lam : array_like, with an entry for each part along the last axis
            The failure rate of a monitored part or, with no index, of them all.
        lam0 : array_like
            The failure rate of Part 0.
        K0 : array_like
            The time to replace Part 0.
        Ki : array_like, with an entry for each part along the last axis
            The time to replace a monitored part.
        K0i : array_like, with an entry for each part along the last axis
            The time to replace both parts.
        C0 : array_like
            The costs of the replacements.
        Ci : array_like, with an entry for each part along the last axis
            The costs of the replacements.
        C0i : array_like, with an entry for each part along the last axis
            The costs of the replacements.
        alpha : array_like
            The discount rate.
        V : array_like
            The value of a unit of good time.
        errors : {"raise", "nan"}, optional
            Whether input outside the conditions raises DomainError or gives NaN.

        Returns
        -------
        float or array
            The arguments broadcast, and their labels are kept.
        """

discounted_value: _discounted_value

class _expected_age(CompiledFormula):
    def __call__(
        self,
        n: ArrayLike,
        N: ArrayLike,
        lam: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers:
        """Expected age of Part 0 when its replacement begins.

        Parameters
        ----------
        n : array_like, with an entry for each part along the last axis
            The age of Part 0 from which a failure of Part i renews both.
        N : array_like
            The age at which Part 0 is replaced in any case.
        lam : array_like, with an entry for each part along the last axis
            The failure rate of a monitored part or, with no index, of them all.
        errors : {"raise", "nan"}, optional
            Whether input outside the conditions raises DomainError or gives NaN.

        Returns
        -------
        float or array
            The arguments broadcast, and their labels are kept.
        """

expected_age: _expected_age

class _final_reliability(CompiledFormula):
    def __call__(
        self,
        gamma: ArrayLike,
        lam: ArrayLike,
        K0: ArrayLike,
        K0i: ArrayLike,
        C0: ArrayLike,
        C0i: ArrayLike,
        alpha: ArrayLike = 0,
        V: ArrayLike = 1,
        *,
        errors: Errors = "raise",
    ) -> Numbers:
        """Reliability of Part 0 at the best age N for replacing it alone. If it is ≤ 0, N = ∞.

        Parameters
        ----------
        gamma : array_like
            The gain, α times the value of a new system.
        lam : array_like, with an entry for each part along the last axis
            The failure rate of a monitored part or, with no index, of them all.
        K0 : array_like
            The time to replace Part 0.
        K0i : array_like, with an entry for each part along the last axis
            The time to replace both parts.
        C0 : array_like
            The costs of the replacements.
        C0i : array_like, with an entry for each part along the last axis
            The costs of the replacements.
        alpha : array_like, optional
            The discount rate.
        V : array_like, optional
            The value of a unit of good time.
        errors : {"raise", "nan"}, optional
            Whether input outside the conditions raises DomainError or gives NaN.

        Returns
        -------
        float or array
            The arguments broadcast, and their labels are kept.
        """

final_reliability: _final_reliability

class _good_time(CompiledFormula):
    def __call__(
        self,
        n: ArrayLike,
        N: ArrayLike,
        lam: ArrayLike,
        lam0: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers:
        """Expected time in one cycle during which the system is good.

        Parameters
        ----------
        n : array_like, with an entry for each part along the last axis
            The age of Part 0 from which a failure of Part i renews both.
        N : array_like
            The age at which Part 0 is replaced in any case.
        lam : array_like, with an entry for each part along the last axis
            The failure rate of a monitored part or, with no index, of them all.
        lam0 : array_like
            The failure rate of Part 0.
        errors : {"raise", "nan"}, optional
            Whether input outside the conditions raises DomainError or gives NaN.

        Returns
        -------
        float or array
            The arguments broadcast, and their labels are kept.
        """

good_time: _good_time

class _imputed_good_time(CompiledFormula):
    def __call__(
        self,
        n: ArrayLike,
        N: ArrayLike,
        lam: ArrayLike,
        lam0: ArrayLike,
        K0_plus: ArrayLike,
        Ki_plus: ArrayLike,
        K0i_plus: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers:
        """Good time per unit of imputed time, in the long run.

        Parameters
        ----------
        n : array_like, with an entry for each part along the last axis
            The age of Part 0 from which a failure of Part i renews both.
        N : array_like
            The age at which Part 0 is replaced in any case.
        lam : array_like, with an entry for each part along the last axis
            The failure rate of a monitored part or, with no index, of them all.
        lam0 : array_like
            The failure rate of Part 0.
        K0_plus : array_like
            The imputed time of a replacement, which counts its cost as time.
        Ki_plus : array_like, with an entry for each part along the last axis
            The imputed time of a replacement, which counts its cost as time.
        K0i_plus : array_like, with an entry for each part along the last axis
            The imputed time of a replacement, which counts its cost as time.
        errors : {"raise", "nan"}, optional
            Whether input outside the conditions raises DomainError or gives NaN.

        Returns
        -------
        float or array
            The arguments broadcast, and their labels are kept.
        """

imputed_good_time: _imputed_good_time

class _opportunity_level(CompiledFormula):
    @overload
    def __call__(
        self,
        gamma: float,
        K0: float,
        Ki: float,
        K0i: float,
        C0: float,
        Ci: float,
        C0i: float,
        alpha: float = 0,
        *,
        errors: Errors = "raise",
    ) -> float:
        """The advantage of keeping Part 0 below which a failure of Part i should renew both.

        Parameters
        ----------
        gamma : array_like
            The gain, α times the value of a new system.
        K0 : array_like
            The time to replace Part 0.
        Ki : array_like
            The time to replace a monitored part.
        K0i : array_like
            The time to replace both parts.
        C0 : array_like
            The costs of the replacements.
        Ci : array_like
            The costs of the replacements.
        C0i : array_like
            The costs of the replacements.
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
        gamma: Unlabelled,
        K0: Unlabelled,
        Ki: Unlabelled,
        K0i: Unlabelled,
        C0: Unlabelled,
        Ci: Unlabelled,
        C0i: Unlabelled,
        alpha: Unlabelled = 0,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        gamma: ArrayLike,
        K0: ArrayLike,
        Ki: ArrayLike,
        K0i: ArrayLike,
        C0: ArrayLike,
        Ci: ArrayLike,
        C0i: ArrayLike,
        alpha: ArrayLike = 0,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

opportunity_level: _opportunity_level
