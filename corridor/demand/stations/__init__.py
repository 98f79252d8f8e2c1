"""Finds the segment or ramp that each station measures."""
