collect_ignore = ["use_in_qgis.py"]
"""Only QGIS's own Python can import it."""
