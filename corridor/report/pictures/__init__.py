"""Maps and charts.

Each `draw_...` function draws on Matplotlib axes. Its `may_resize` says that the figure is ours and not the user's.
"""
