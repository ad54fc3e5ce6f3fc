"""Engines that pack items into bins of several types, and that balance them."""
