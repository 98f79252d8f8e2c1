"""Text, GIS files, pictures and the HTML report."""
