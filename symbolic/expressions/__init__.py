"""The expressions and statements that derivations work with, and walks over them."""
