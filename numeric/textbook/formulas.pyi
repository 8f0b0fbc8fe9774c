# Written by docs/generate.py from the code. Do not edit.
# mypy: disable-error-code="override, overload-overlap"

from typing import overload

from numpy.typing import ArrayLike

from ..compiling.function import CompiledFormula, Errors
from ..inputs.reading import Array
from ..inputs.types import LifetimeLike, Numbers, Unlabelled

class _age_cost(CompiledFormula):
    @overload
    def __call__(
        self,
        T: float,
        cp: float,
        cf: float,
        eta: float,
        k: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Long-run cost per unit time of replacing at age T, or on failure before it.

        Parameters
        ----------
        T : array_like
            The age or period of preventive replacement.
        cp : array_like
            The cost of a preventive replacement.
        cf : array_like
            The cost of a corrective replacement.
        eta : array_like
            The scale of the Weibull distribution.
        k : array_like
            The shape of the Weibull distribution.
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
        T: Unlabelled,
        cp: Unlabelled,
        cf: Unlabelled,
        eta: Unlabelled,
        k: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        T: ArrayLike,
        cp: ArrayLike,
        cf: ArrayLike,
        eta: ArrayLike,
        k: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

age_cost: _age_cost

class _block_cost(CompiledFormula):
    @overload
    def __call__(
        self,
        T: float,
        cp: float,
        cf: float,
        lam: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Long-run cost per unit time of replacing every T, and on failure in between.

        Parameters
        ----------
        T : array_like
            The period of preventive replacement.
        cp : array_like
            The cost of a preventive replacement.
        cf : array_like
            The cost of a corrective replacement.
        lam : array_like
            The rate of each of the two exponential stages of a life.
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
        T: Unlabelled,
        cp: Unlabelled,
        cf: Unlabelled,
        lam: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        T: ArrayLike,
        cp: ArrayLike,
        cf: ArrayLike,
        lam: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

block_cost: _block_cost

class _erlang_renewal_function(CompiledFormula):
    @overload
    def __call__(
        self,
        t: float,
        lam: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """The renewal function of an Erlang lifetime, whose exponential stages each have rate λ.

        Parameters
        ----------
        t : array_like
            The time.
        lam : array_like
            The rate of each of the two exponential stages of a life.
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
        lam: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        t: ArrayLike,
        lam: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

erlang_renewal_function: _erlang_renewal_function

class _most_available_age(CompiledFormula):
    def __call__(
        self,
        *,
        df: ArrayLike,
        dp: ArrayLike,
        X: LifetimeLike,
        errors: Errors = "raise",
    ) -> Numbers:
        """The age at which to replace, for the greatest availability.

        Parameters
        ----------
        df : array_like
            The downtime of a corrective replacement.
        dp : array_like
            The downtime of a preventive replacement.
        X : distribution
            The lifetime of a unit.
        errors : {"raise", "nan"}, optional
            Whether input outside the conditions raises DomainError or gives NaN.

        Returns
        -------
        float or array
            The arguments broadcast, and their labels are kept.
        """

most_available_age: _most_available_age

class _optimal_age(CompiledFormula):
    @overload
    def __call__(
        self,
        cp: float,
        cf: float,
        eta: float,
        k: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """The age at which to replace, for the least long-run cost.

        Parameters
        ----------
        cp : array_like
            The cost of a preventive replacement.
        cf : array_like
            The cost of a corrective replacement.
        eta : array_like
            The scale of the Weibull distribution.
        k : array_like
            The shape of the Weibull distribution.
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
        cp: Unlabelled,
        cf: Unlabelled,
        eta: Unlabelled,
        k: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        cp: ArrayLike,
        cf: ArrayLike,
        eta: ArrayLike,
        k: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

optimal_age: _optimal_age

class _optimal_age_for_count(CompiledFormula):
    def __call__(
        self,
        *,
        N: ArrayLike,
        cf: ArrayLike,
        cp: ArrayLike,
        cr: ArrayLike,
        X: LifetimeLike,
        errors: Errors = "raise",
    ) -> Numbers:
        """The age at which to replace a unit that is also replaced at its N-th failure.

        Parameters
        ----------
        N : array_like of integers
            The number of the failure at which the unit is replaced.
        cf : array_like
            The cost of a replacement at the N-th failure.
        cp : array_like
            The cost of a preventive replacement.
        cr : array_like
            The cost of a repair.
        X : distribution
            The lifetime of a unit.
        errors : {"raise", "nan"}, optional
            Whether input outside the conditions raises DomainError or gives NaN.

        Returns
        -------
        float or array
            The arguments broadcast, and their labels are kept.
        """

optimal_age_for_count: _optimal_age_for_count

class _optimal_block_period(CompiledFormula):
    @overload
    def __call__(
        self,
        cp: float,
        cf: float,
        lam: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """The period at which to replace every unit, whatever its age.

        Parameters
        ----------
        cp : array_like
            The cost of a preventive replacement.
        cf : array_like
            The cost of a corrective replacement.
        lam : array_like
            The rate of each of the two exponential stages of a life.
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
        cp: Unlabelled,
        cf: Unlabelled,
        lam: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        cp: ArrayLike,
        cf: ArrayLike,
        lam: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

optimal_block_period: _optimal_block_period

class _optimal_damage_level(CompiledFormula):
    @overload
    def __call__(
        self,
        *,
        mu: float,
        K: float,
        cf: float,
        cp: float,
        errors: Errors = "raise",
    ) -> float:
        """The damage at which to replace, if that of each shock is exponential with the rate μ.

        Parameters
        ----------
        mu : array_like
            The reciprocal of the mean damage of a shock.
        K : array_like
            The damage above which the unit fails.
        cf : array_like
            The cost of a corrective replacement.
        cp : array_like
            The cost of a preventive replacement.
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
        *,
        mu: Unlabelled,
        K: Unlabelled,
        cf: Unlabelled,
        cp: Unlabelled,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        *,
        mu: ArrayLike,
        K: ArrayLike,
        cf: ArrayLike,
        cp: ArrayLike,
        errors: Errors = "raise",
    ) -> Numbers: ...

optimal_damage_level: _optimal_damage_level

class _optimal_delay_period(CompiledFormula):
    @overload
    def __call__(
        self,
        *,
        lam: float,
        mu: float,
        cf: float,
        ci: float,
        cr: float,
        errors: Errors = "raise",
    ) -> float:
        """The optimal inspection interval if defects arise at rate λ and fail at rate μ.

        Parameters
        ----------
        lam : array_like
            The rate at which a defect arises.
        mu : array_like
            The rate at which a defect leads to a failure.
        cf : array_like
            The cost of a corrective replacement.
        ci : array_like
            The cost of an inspection.
        cr : array_like
            The cost of renewing the unit once an inspection finds the defect.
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
        *,
        lam: Unlabelled,
        mu: Unlabelled,
        cf: Unlabelled,
        ci: Unlabelled,
        cr: Unlabelled,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        *,
        lam: ArrayLike,
        mu: ArrayLike,
        cf: ArrayLike,
        ci: ArrayLike,
        cr: ArrayLike,
        errors: Errors = "raise",
    ) -> Numbers: ...

optimal_delay_period: _optimal_delay_period

class _optimal_economic_life(CompiledFormula):
    @overload
    def __call__(
        self,
        *,
        P: float,
        tau: float,
        c1: float,
        errors: Errors = "raise",
    ) -> float:
        """The age at which to sell a machine whose value decays and whose running cost grows.

        Parameters
        ----------
        P : array_like
            The price of a new machine.
        tau : array_like
            The time in which its resale value falls by the factor e.
        c1 : array_like
            The growth of its running cost per unit of age.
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
        *,
        P: Unlabelled,
        tau: Unlabelled,
        c1: Unlabelled,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        *,
        P: ArrayLike,
        tau: ArrayLike,
        c1: ArrayLike,
        errors: Errors = "raise",
    ) -> Numbers: ...

optimal_economic_life: _optimal_economic_life

class _optimal_exponential_inspection(CompiledFormula):
    @overload
    def __call__(
        self,
        *,
        lam: float,
        ci: float,
        cr: float,
        cd: float,
        errors: Errors = "raise",
    ) -> float:
        """The optimal inspection interval for a hidden failure with the constant failure rate λ.

        Parameters
        ----------
        lam : array_like
            The failure rate.
        ci : array_like
            The cost of an inspection.
        cr : array_like
            The cost of renewing the unit once an inspection finds the failure.
        cd : array_like
            The cost per unit time of an undetected failure.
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
        *,
        lam: Unlabelled,
        ci: Unlabelled,
        cr: Unlabelled,
        cd: Unlabelled,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        *,
        lam: ArrayLike,
        ci: ArrayLike,
        cr: ArrayLike,
        cd: ArrayLike,
        errors: Errors = "raise",
    ) -> Numbers: ...

optimal_exponential_inspection: _optimal_exponential_inspection

class _optimal_failure_count(CompiledFormula):
    def __call__(
        self,
        *,
        cp: ArrayLike,
        cr: ArrayLike,
        X: LifetimeLike,
        errors: Errors = "raise",
    ) -> Numbers:
        """The failure at which to replace a unit that is minimally repaired until then.

        Parameters
        ----------
        cp : array_like
            The cost of a preventive replacement.
        cr : array_like
            The cost of a repair.
        X : distribution
            The lifetime of a unit.
        errors : {"raise", "nan"}, optional
            Whether input outside the conditions raises DomainError or gives NaN.

        Returns
        -------
        float or array
            The arguments broadcast, and their labels are kept.
        """

optimal_failure_count: _optimal_failure_count

class _optimal_first_age(CompiledFormula):
    def __call__(
        self,
        *,
        cf: ArrayLike,
        cp: ArrayLike,
        X: LifetimeLike,
        Y: LifetimeLike,
        errors: Errors = "raise",
    ) -> Numbers:
        """The age at which to replace a unit that is also replaced when its job ends.

        Parameters
        ----------
        cf : array_like
            The cost of a corrective replacement.
        cp : array_like
            The cost of a preventive replacement.
        X : distribution
            The lifetime of a unit.
        Y : distribution
            The duration of a job.
        errors : {"raise", "nan"}, optional
            Whether input outside the conditions raises DomainError or gives NaN.

        Returns
        -------
        float or array
            The arguments broadcast, and their labels are kept.
        """

optimal_first_age: _optimal_first_age

class _optimal_imperfect_age(CompiledFormula):
    def __call__(
        self,
        *,
        p: ArrayLike,
        cf: ArrayLike,
        cp: ArrayLike,
        cr: ArrayLike,
        X: LifetimeLike,
        errors: Errors = "raise",
    ) -> Numbers:
        """The age at which to replace a unit whose repairs renew it with the probability p.

        Parameters
        ----------
        p : array_like
            The probability that a repair is perfect.
        cf : array_like
            The cost of a perfect repair.
        cp : array_like
            The cost of a preventive replacement.
        cr : array_like
            The cost of a minimal repair.
        X : distribution
            The lifetime of a unit.
        errors : {"raise", "nan"}, optional
            Whether input outside the conditions raises DomainError or gives NaN.

        Returns
        -------
        float or array
            The arguments broadcast, and their labels are kept.
        """

optimal_imperfect_age: _optimal_imperfect_age

class _optimal_inspection_period(CompiledFormula):
    def __call__(
        self,
        *,
        ci: ArrayLike,
        cr: ArrayLike,
        cd: ArrayLike,
        X: LifetimeLike,
        errors: Errors = "raise",
    ) -> Numbers:
        """The optimal interval between inspections for a hidden failure.

        Parameters
        ----------
        ci : array_like
            The cost of an inspection.
        cr : array_like
            The cost of renewing the unit once an inspection finds the failure.
        cd : array_like
            The cost per unit time of an undetected failure.
        X : distribution
            The time to a hidden failure.
        errors : {"raise", "nan"}, optional
            Whether input outside the conditions raises DomainError or gives NaN.

        Returns
        -------
        float or array
            The arguments broadcast, and their labels are kept.
        """

optimal_inspection_period: _optimal_inspection_period

class _optimal_last_age(CompiledFormula):
    def __call__(
        self,
        *,
        cf: ArrayLike,
        cp: ArrayLike,
        X: LifetimeLike,
        Y: LifetimeLike,
        errors: Errors = "raise",
    ) -> Numbers:
        """The age from which to replace a unit, once its job has ended.

        Parameters
        ----------
        cf : array_like
            The cost of a corrective replacement.
        cp : array_like
            The cost of a preventive replacement.
        X : distribution
            The lifetime of a unit.
        Y : distribution
            The duration of a job.
        errors : {"raise", "nan"}, optional
            Whether input outside the conditions raises DomainError or gives NaN.

        Returns
        -------
        float or array
            The arguments broadcast, and their labels are kept.
        """

optimal_last_age: _optimal_last_age

class _optimal_opportunity_age(CompiledFormula):
    def __call__(
        self,
        *,
        cf: ArrayLike,
        lam: ArrayLike,
        cp: ArrayLike,
        X: LifetimeLike,
        errors: Errors = "raise",
    ) -> Numbers:
        """The age from which to take an opportunity to replace.

        Parameters
        ----------
        cf : array_like
            The cost of a corrective replacement.
        lam : array_like
            The rate of the opportunities.
        cp : array_like
            The cost of a preventive replacement.
        X : distribution
            The lifetime of a unit.
        errors : {"raise", "nan"}, optional
            Whether input outside the conditions raises DomainError or gives NaN.

        Returns
        -------
        float or array
            The arguments broadcast, and their labels are kept.
        """

optimal_opportunity_age: _optimal_opportunity_age

class _optimal_repair_period(CompiledFormula):
    @overload
    def __call__(
        self,
        cp: float,
        cr: float,
        eta: float,
        k: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """The period at which to replace a unit that is minimally repaired in between.

        Parameters
        ----------
        cp : array_like
            The cost of a preventive replacement.
        cr : array_like
            The cost of a repair.
        eta : array_like
            The scale of the Weibull distribution.
        k : array_like
            The shape of the Weibull distribution.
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
        cp: Unlabelled,
        cr: Unlabelled,
        eta: Unlabelled,
        k: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        cp: ArrayLike,
        cr: ArrayLike,
        eta: ArrayLike,
        k: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

optimal_repair_period: _optimal_repair_period

class _optimal_unit_count(CompiledFormula):
    def __call__(
        self,
        *,
        cf: ArrayLike,
        cu: ArrayLike,
        X: LifetimeLike,
        errors: Errors = "raise",
    ) -> Numbers:
        """How many units to run in parallel.

        Parameters
        ----------
        cf : array_like
            The cost of a corrective replacement.
        cu : array_like
            The price of a unit.
        X : distribution
            The lifetime of a unit.
        errors : {"raise", "nan"}, optional
            Whether input outside the conditions raises DomainError or gives NaN.

        Returns
        -------
        float or array
            The arguments broadcast, and their labels are kept.
        """

optimal_unit_count: _optimal_unit_count

class _repair_cost(CompiledFormula):
    @overload
    def __call__(
        self,
        T: float,
        cp: float,
        cr: float,
        eta: float,
        k: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Long-run cost per unit time of replacing every T, with minimal repairs in between.

        Parameters
        ----------
        T : array_like
            The age or period of preventive replacement.
        cp : array_like
            The cost of a preventive replacement.
        cr : array_like
            The cost of a repair.
        eta : array_like
            The scale of the Weibull distribution.
        k : array_like
            The shape of the Weibull distribution.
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
        T: Unlabelled,
        cp: Unlabelled,
        cr: Unlabelled,
        eta: Unlabelled,
        k: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        T: ArrayLike,
        cp: ArrayLike,
        cr: ArrayLike,
        eta: ArrayLike,
        k: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

repair_cost: _repair_cost

class _run_to_failure_cost(CompiledFormula):
    @overload
    def __call__(
        self,
        cf: float,
        eta: float,
        k: float,
        *,
        errors: Errors = "raise",
    ) -> float:
        """Long-run cost per unit time of replacing only on failure.

        Parameters
        ----------
        cf : array_like
            The cost of a corrective replacement.
        eta : array_like
            The scale of the Weibull distribution.
        k : array_like
            The shape of the Weibull distribution.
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
        cf: Unlabelled,
        eta: Unlabelled,
        k: Unlabelled,
        *,
        errors: Errors = "raise",
    ) -> Array: ...
    @overload
    def __call__(
        self,
        cf: ArrayLike,
        eta: ArrayLike,
        k: ArrayLike,
        *,
        errors: Errors = "raise",
    ) -> Numbers: ...

run_to_failure_cost: _run_to_failure_cost

age_rate: CompiledFormula
optimal_age_rate: CompiledFormula
periodic_rate: CompiledFormula
weibull_residual_life: CompiledFormula
inspection_interval: CompiledFormula
service_saving: CompiledFormula
