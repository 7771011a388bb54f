"""Views of several overlapping lists."""
