"""Demand from counts that need not add up."""
