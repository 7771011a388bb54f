"""Quadrats, masked answers and communities, read as their Spec says."""
