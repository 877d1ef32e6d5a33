"""`python -m secbench`."""

from secbench.cli import main

main()
