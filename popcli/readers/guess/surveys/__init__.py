"""What a table of quadrats, masked answers or communities is likely to hold."""
