"""How many units less effort would have found, and more would."""
