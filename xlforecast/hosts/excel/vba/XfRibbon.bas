Option Explicit

' Ribbon callbacks. A control's tag is the row of its label among the texts; its tip is on the next row.

Public Sub XfGetLabel(control As IRibbonControl, ByRef shown As Variant)
    shown = XfText(CLng(control.Tag))
End Sub

Public Sub XfGetTip(control As IRibbonControl, ByRef shown As Variant)
    shown = XfText(CLng(control.Tag) + 1)
End Sub

Public Sub XfOnAction(control As IRibbonControl)
    XfRunCommand Mid$(control.ID, Len("xf_") + 1)
End Sub
