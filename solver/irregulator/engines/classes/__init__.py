"""Counting over twin classes."""
