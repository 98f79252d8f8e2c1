"""Runs the command as `python -m corridor`."""

from corridor.cli.app import main

if __name__ == "__main__":
    main()
