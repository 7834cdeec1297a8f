"""The buttons at the foot of a dialog."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox

from damperstudio.language import tr


def ok_and_cancel(dialog: QDialog) -> QDialogButtonBox:
    """They accept and reject `dialog`, and are in the program's language."""
    ok, cancel = QDialogButtonBox.StandardButton.Ok, QDialogButtonBox.StandardButton.Cancel
    buttons = QDialogButtonBox(ok | cancel)
    buttons.button(ok).setText(tr("OK"))
    buttons.button(cancel).setText(tr("Cancel"))
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return buttons
