"""The rules of inference, and the second opinion on what SymPy computes."""
