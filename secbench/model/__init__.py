"""What an experiment is made of: matroids, instances, algorithms and their claims."""
