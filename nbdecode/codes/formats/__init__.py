"""Matrix files: a module for each layout, `load` to tell them apart, and `save`. Internal."""
