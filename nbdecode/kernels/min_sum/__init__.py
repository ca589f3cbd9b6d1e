"""Extended min-sum and min-max. Start at `batch`."""
