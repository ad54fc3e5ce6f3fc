"""Integer programmes as other solvers and their files state them, and the ways between those and an `Instance`."""
