"""What `fit`, `compare`, `ci` and `gof` show."""
