"""Inputs that declare no format. Each layout is a strict reading, which fits all of a table or fails."""
