"""Code for float64, with a bound on its rounding."""
