"""Runs a method over all periods and tabulates the outcome."""
