"""The results of several data sets together: their total, or a comparison."""
