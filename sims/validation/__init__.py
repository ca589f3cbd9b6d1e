"""Comparisons with closed forms, published curves and peeling. `nbdecode validate` runs them."""
