"""Counts and speeds, from an agency's files or the user's own, to series over periods."""
