from libc cimport math

cimport secbench
