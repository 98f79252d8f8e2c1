"""Carries a user's corrections from an old import over to a new one.

- `record.py`: an import notes in each row what it wrote, so that a correction can be told from a change of the map.
- `segments.py`: a network as rows, and rows as a graph again.
- `matching.py`: which new segments lie where an old one lay.
- `cells.py`: changed cells.
- `layout.py`: rows that were added, deleted, rewired or given another kind.
- `unrecorded.py`: rows without a record.
- `keep.py`: these steps in their order, and what is said of them.
"""
