"""A study file: its keys, its scenarios, and running and saving them."""
