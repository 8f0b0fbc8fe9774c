"""The tables and figures that all results share."""
