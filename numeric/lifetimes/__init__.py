"""Adapters from other libraries' distributions to one ``Lifetime`` class."""
