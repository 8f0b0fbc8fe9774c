"""The second opinion: values in ball arithmetic, by routines that owe nothing to SymPy's."""
