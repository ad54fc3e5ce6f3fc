"""From a problem to the engines that suit it: presolve, its structure, the list of engines, and the plan."""
