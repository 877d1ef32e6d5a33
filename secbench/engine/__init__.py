"""The referee, the greedy basis and the trial loop."""
