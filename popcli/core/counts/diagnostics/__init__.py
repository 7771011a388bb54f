"""How well a model fits, and which units its estimate hangs on."""
