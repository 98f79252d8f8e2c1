"""Maps and charts, each drawn on Matplotlib axes."""
