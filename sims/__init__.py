"""Monte Carlo campaigns, their results and their figures."""
