"""Each layout of counts, read as the Spec says."""
