"""`python -m loopsim` is the `loopsim` command."""

from loopsim.cli import main

if __name__ == "__main__":
    main()
