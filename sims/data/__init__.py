"""Users' own frames: reading them from files, decoding them and writing the results."""
