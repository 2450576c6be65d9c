"""A small window with a Stop button, for a command that takes long."""

from __future__ import annotations

from typing import Any

import unohelper
from com.sun.star.awt import XActionListener

from xlforecast_calc.dialogs import TITLE

_WIDTH, _MARGIN, _BUTTON_WIDTH, _LINE = 180, 8, 60, 14


class StopWindow(unohelper.Base, XActionListener):
    """A window that shows a command's progress and a Stop button.

    Calc handles clicks while it is shown, so the document's own window is disabled for that time.
    """

    def __init__(self, context: Any, frame: Any, button_label: str) -> None:
        self._window, self._is_pressed = frame.ContainerWindow, False
        create = context.ServiceManager.createInstanceWithContext
        model = create("com.sun.star.awt.UnoControlDialogModel", context)
        model.Title, model.Width, model.Height, model.Closeable = TITLE, _WIDTH, 2 * _LINE + 3 * _MARGIN, False
        model.PositionX, model.PositionY = 150, 100
        text, button = (
            model.createInstance(f"com.sun.star.awt.UnoControl{kind}Model") for kind in ("FixedText", "Button")
        )
        text.PositionX, text.PositionY, text.Width, text.Height = _MARGIN, _MARGIN, _WIDTH - 2 * _MARGIN, _LINE
        button.PositionX, button.PositionY = _WIDTH - _MARGIN - _BUTTON_WIDTH, 2 * _MARGIN + _LINE
        button.Width, button.Height, button.Label, button.DefaultButton = _BUTTON_WIDTH, _LINE, button_label, True
        model.insertByName("text", text)
        model.insertByName("stop", button)
        self._dialog = create("com.sun.star.awt.UnoControlDialog", context)
        self._dialog.setModel(model)
        self._dialog.createPeer(self._window.Toolkit, self._window)
        self._dialog.getControl("stop").addActionListener(self)
        self._window.setEnable(False)
        self._dialog.setEnable(True)
        self._dialog.setVisible(True)

    def was_pressed(self, progress: str) -> bool:
        """Show the progress, let Calc handle its clicks, and say whether Stop was pressed since the last call."""
        self._dialog.getControl("text").Text = progress
        self._window.Toolkit.reschedule()
        is_pressed, self._is_pressed = self._is_pressed, False
        return is_pressed

    def close(self) -> None:
        self._window.setEnable(True)
        self._dialog.dispose()

    def actionPerformed(self, event: Any) -> None:
        self._is_pressed = True

    def disposing(self, event: Any) -> None:
        """The listener holds nothing that must be freed."""
