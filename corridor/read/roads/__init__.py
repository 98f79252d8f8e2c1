"""Roads: segment tables to a graph; OpenStreetMap, GMNS and link tables to raw links."""
