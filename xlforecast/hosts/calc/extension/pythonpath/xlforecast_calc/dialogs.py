"""A message box and a question."""

from __future__ import annotations

from typing import Any

from com.sun.star.awt.MessageBoxButtons import BUTTONS_OK
from com.sun.star.awt.MessageBoxType import WARNINGBOX

TITLE = "xlforecast"
_WIDTH, _MARGIN, _OK, _CANCEL = 240, 8, 1, 2


def tell(frame: Any, message: str) -> None:
    window = frame.ContainerWindow
    box = window.Toolkit.createMessageBox(window, WARNINGBOX, BUTTONS_OK, TITLE, message)
    box.execute()
    box.dispose()


def ask(context: Any, frame: Any, question: str, choices: list[str]) -> str | None:
    create = context.ServiceManager.createInstanceWithContext
    model = create("com.sun.star.awt.UnoControlDialogModel", context)

    def add(kind: str, name: str, x: int, y: int, width: int, height: int, **more: Any) -> None:
        control = model.createInstance(f"com.sun.star.awt.UnoControl{kind}Model")
        for key, value in dict(more, PositionX=x, PositionY=y, Width=width, Height=height).items():
            setattr(control, key, value)
        model.insertByName(name, control)

    inner = _WIDTH - 2 * _MARGIN
    text_height = 10 * (len(question) // 55 + 1)
    field_height = 10 * min(len(choices), 12) + 6 if choices else 14
    buttons = 3 * _MARGIN + text_height + field_height
    add("FixedText", "question", _MARGIN, _MARGIN, inner, text_height, Label=question, MultiLine=True, NoLabel=True)
    add("ListBox" if choices else "Edit", "answer", _MARGIN, 2 * _MARGIN + text_height, inner, field_height)
    add("Button", "ok", _WIDTH - 116, buttons, 50, 14, PushButtonType=_OK, DefaultButton=True)
    add("Button", "cancel", _WIDTH - 58, buttons, 50, 14, PushButtonType=_CANCEL)
    model.PositionX, model.PositionY = 150, 100
    model.Title, model.Width, model.Height = TITLE, _WIDTH, buttons + 14 + _MARGIN

    dialog = create("com.sun.star.awt.UnoControlDialog", context)
    dialog.setModel(model)
    dialog.createPeer(frame.ContainerWindow.Toolkit, frame.ContainerWindow)
    field = dialog.getControl("answer")
    if choices:
        field.addItems(tuple(choices), 0)
        field.selectItemPos(0, True)
    # A question that follows another at once would otherwise start with no control taking the keys.
    dialog.setVisible(True)
    field.setFocus()
    try:
        if dialog.execute() != _OK:
            return None
        return choices[field.SelectedItemPos] if choices else field.Text
    finally:
        dialog.dispose()
