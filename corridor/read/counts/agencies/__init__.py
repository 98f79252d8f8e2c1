"""The files that road agencies publish: one small reader for each layout."""
