"""What the buttons do. The commands run the same workflows."""

from lgp_addin.actions.table import ACTIONS, Action, perform

__all__ = ["ACTIONS", "Action", "perform"]
