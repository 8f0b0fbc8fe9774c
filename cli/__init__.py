"""The ``symrenew`` command."""
