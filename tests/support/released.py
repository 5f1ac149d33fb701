"""What the releases documented: programs by release and page, and commands by release and number.

A later release's folder holds only what no earlier one had.
"""

from pathlib import Path

RELEASES = Path(__file__).parents[1] / "releases"
PROGRAMS = {}
COMMANDS = {}
for path in sorted(RELEASES.glob("*/*.txt")):
    if path.stem == "commands":
        for number, command in enumerate(path.read_text("utf-8").splitlines(), 1):
            COMMANDS[path.parent.name, number] = command
    else:
        PROGRAMS[path.parent.name, path.stem] = path.read_text("utf-8")
