"""The results of `petersen` on histories in time, and of their simulation."""
