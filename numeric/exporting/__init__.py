"""Compiled formulas as Python modules and spreadsheet formulas that need no symrenew."""
