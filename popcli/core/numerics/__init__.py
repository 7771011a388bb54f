"""Jets, Newton's method, limits and special functions. Nothing here knows a model."""
