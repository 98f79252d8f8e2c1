"""Any file or frame to a table of cells, and its cells to typed columns.

`files.read_table` gives a `Table` of raw cells, by way of the reader for the file's format. `columns.convert` then
finds out what each header means, and gives checked `Columns` under our names and in our units.
"""
