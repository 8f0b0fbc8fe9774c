"""Choices between renewals, with a time t left: the dynamic program for any lifetimes."""
