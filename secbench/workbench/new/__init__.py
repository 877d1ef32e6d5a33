"""`secbench new`: writing a working plugin or experiment."""
