"""Draws a network with any theme.

`content` says what a map shows, and `sheet` composes it. On a `canvas`, `roads` paints the lines and whatever lies
along them, and `marks` adds labels, letters and arrows where there is room.
"""
