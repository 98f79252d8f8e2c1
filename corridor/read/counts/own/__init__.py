"""The user's own tables of counts and speeds, in whatever form they have."""
