"""A problem as the objects of its JSON form, which files and requests both have."""
