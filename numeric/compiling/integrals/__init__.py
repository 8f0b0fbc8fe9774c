"""Integrands with bounds over whole panels."""
