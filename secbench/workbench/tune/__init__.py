"""`secbench tune`: finding the parameters whose worst case is best."""
