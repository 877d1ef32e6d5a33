"""Rules for matchings and knapsacks, which are no matroids."""
