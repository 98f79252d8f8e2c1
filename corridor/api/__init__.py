"""The public functions and classes. Import them from `corridor` itself."""
