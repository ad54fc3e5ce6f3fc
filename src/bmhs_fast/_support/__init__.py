"""What everything else stands on: checks, the generator, heaps, bit sets, vector primitives, compilers."""
