"""Fits the model of queues over time to measured days. `steps.py` has the order of the work."""
