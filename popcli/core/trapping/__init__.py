"""Capture histories in time: closed models, the tests of what they assume, and open ones."""
