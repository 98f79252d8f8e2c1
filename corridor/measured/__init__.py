"""Measured speeds: where traffic was slow, which heads its queues had, and what they stored."""
