"""Algorithms that choose one element, or k of them."""
