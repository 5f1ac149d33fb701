"""`python -m termlot`, for where the command is not on the path."""

from .interface.cli.main import run

if __name__ == "__main__":
    run()
