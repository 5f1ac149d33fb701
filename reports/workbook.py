"""Another name for `formats.workbook`, under which tests/test_cli.py patches SHEET_ROWS."""

import sys

from .formats import workbook  # MOVED

sys.modules[__name__] = workbook  # MOVED
