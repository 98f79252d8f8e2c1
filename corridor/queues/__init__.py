"""Queues over time: first-order kinematic waves (Newell 1993) on the graph, with free-flow time left out of the clock.

`simulation` runs a study. `kernel`, `junctions`, `storage` and `causes` are plain loops that numba compiles. They work
on the `records`, take capacities as arrays, and know no method.
"""
