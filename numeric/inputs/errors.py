"""What the numeric side raises."""


class DomainError(ValueError):
    """Input that the model does not admit, or that is past a stated limit."""


class ConvergenceError(ArithmeticError):
    """A computation could not reach its tolerance."""
