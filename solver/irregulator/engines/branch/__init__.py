"""Bounded search on conflicts."""
