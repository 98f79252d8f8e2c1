"""Diagrams along a route: the strip of one period, and the heat map of all."""

from corridor.report.pictures.along.heat_map import draw_heat_map
from corridor.report.pictures.along.strip import draw_strip

__all__ = ["draw_heat_map", "draw_strip"]
