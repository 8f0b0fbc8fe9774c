"""The optimum of each asset in a fleet, in evaluations of its own survival function."""
