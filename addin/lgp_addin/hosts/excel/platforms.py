"""Excel in the dialect of this system: COM on Windows, and AppleScript on a Mac."""

import sys

if sys.platform == "darwin":
    from lgp_addin.hosts.excel import mac as native
else:
    from lgp_addin.hosts.excel import windows as native

__all__ = ["native"]
