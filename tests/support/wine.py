"""Whether the tests run under Wine, which lacks some of what Windows does."""

import ctypes
import os

UNDER_WINE = os.name == "nt" and hasattr(ctypes.cdll.ntdll, "wine_get_version")
