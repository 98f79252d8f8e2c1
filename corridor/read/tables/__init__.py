"""Any file or frame to a table of cells, and its cells to typed columns."""
