"""Expressions, put into forms that compile and keep their digits."""
