"""Measurements of speed. `nbdecode benchmark` runs them."""
