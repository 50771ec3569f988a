"""`lgp install`, `lgp uninstall` and `lgp doctor`."""

from argparse import Namespace

from lgp_addin import install as installer
from lgp_addin.errors import DONE, FAILED


def install(arguments: Namespace) -> int:
    """Build an add-in, and put it in place unless a folder is given."""
    print(installer.install(arguments.host, arguments.to))
    return DONE


def uninstall(arguments: Namespace) -> int:
    """Remove one add-in, or both."""
    print(installer.uninstall(arguments.host))
    return DONE


def doctor(arguments: Namespace) -> int:
    """Print each check, and fail if one does."""
    findings = installer.doctor()
    for finding in findings:
        print(finding)
    return DONE if all(finding.ok for finding in findings) else FAILED
