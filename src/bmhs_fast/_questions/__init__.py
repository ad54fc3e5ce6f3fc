"""Questions about an answer, each of which takes many solves: `explain` and `frontier`."""
