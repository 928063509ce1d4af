"""The command line."""

from momaopt.cli.app import main

__all__ = ["main"]
