"""The graph of segments: built from links, checked, and compiled into arrays."""
