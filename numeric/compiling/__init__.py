"""From a Formula to a function, for float64 and for mpmath."""
