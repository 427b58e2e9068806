"""`python -m grbalgos` is the `grbalgos` command."""

from grbalgos.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
