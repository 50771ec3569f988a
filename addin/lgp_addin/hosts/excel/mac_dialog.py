"""The Mac's dialog for choosing files, through the system's own `osascript`."""

import subprocess
from pathlib import Path

from lgp_addin.errors import refusal

_CANCELLED = "(-128)"  # AppleScript's number for that error, in every language
_SCRIPT = """\
on run argv
    activate
    set chosen to choose file with prompt (item 1 of argv) with multiple selections allowed
    set listing to ""
    repeat with one in chosen
        set listing to listing & POSIX path of one & linefeed
    end repeat
    return listing
end run"""


def choose_files(title: str) -> list[Path]:
    """Return the files that the analyst chooses, or none if they cancel."""
    command = ["/usr/bin/osascript", "-e", _SCRIPT, title]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    if done.returncode and _CANCELLED not in done.stderr:
        raise refusal(f"The dialog for choosing files did not open: {done.stderr.strip()}")
    return [Path(line) for line in done.stdout.split("\n") if line]
