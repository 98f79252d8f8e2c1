"""A result as HTML: the report, and the short form for notebooks."""
