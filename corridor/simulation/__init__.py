"""Microsimulation: a network and its demand as a model for SUMO, and SUMO's output as figures by segment and period."""
