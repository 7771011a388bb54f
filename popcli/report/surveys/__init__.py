"""What `petersen`, `quadrat`, `rr` and `shared-species` show."""
