"""Code for balls, with any number of digits."""
