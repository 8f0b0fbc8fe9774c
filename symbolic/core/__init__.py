"""The derivation tools. Nothing here knows a paper."""
