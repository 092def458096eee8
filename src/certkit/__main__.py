"""`python -m certkit` is the `certkit` command."""

from certkit.cli import main

if __name__ == "__main__":
    main()
