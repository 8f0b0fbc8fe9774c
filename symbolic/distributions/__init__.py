"""Lifetime distributions: the general one, the named ones, and a caller's own."""

from .distribution import AGE, Law, erlang, exponential, past_the_start, weibull

__all__ = ["AGE", "Law", "erlang", "exponential", "past_the_start", "weibull"]
