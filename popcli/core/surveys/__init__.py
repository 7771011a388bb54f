"""Recapture, quadrat, randomised-response and shared-species estimators."""
