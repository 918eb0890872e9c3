"""`python -m mr_star` is the `mr-star` command."""

from mr_star.cli.main import main

main()
