"""The subcommands.

Each module defines `command`, and imports what is heavy inside it. It may also define `Command`, a
Typer command class that reads its arguments in its own way.
"""
