"""What went wrong in one frame: the diagnosis, its text and its figure."""
