Option Explicit

' Ribbon callbacks. A control's tag is the row of its label among the texts; its tip is on the next row.

Public Sub XfGetLabel(control As IRibbonControl, ByRef shown As Variant)
    shown = XfText(CLng(control.Tag))
End Sub

Public Sub XfGetTip(control As IRibbonControl, ByRef shown As Variant)
    shown = XfText(CLng(control.Tag) + 1)
End Sub

Public Sub XfOnAction(control As IRibbonControl)
    Dim commandName As String
    commandName = Mid$(control.ID, Len("xf_") + 1)
    On Error GoTo failed
    ' Esc then ends in the handler below, which restores any cells that were being changed.
    Application.EnableCancelKey = xlErrorHandler
    #If Mac Then
        Dim task As String
        task = "false|'" & Replace(GetConfig("INTERPRETER_MAC"), "'", "'\''") & "' " & XF_PYTHON_FLAGS
        task = task & "|import " & XF_MODULE & " as bridge;bridge.run_on_mac('" & commandName & "','" & XfLanguage() & "')"
        task = task & "|xlforecast.xlam|" & Left$(Application.Path, Len(Application.Path) - 4)
        task = task & "|" & Environ$("HOME") & "/xlforecast.log"
        AppleScriptTask "xlwings-" & XLWINGS_VERSION & ".applescript", "VbaHandler", task
    #Else
        XLPy.CallUDF XF_MODULE, "run_button", Array(XfLanguage(), commandName), ThisWorkbook
    #End If
    Exit Sub
failed:
    Dim reason As String
    If Err.Number <> 18 Then reason = Err.Description
    XfRelease True
    Application.StatusBar = False
    If reason <> "" Then MsgBox XfText(XF_TEXT_NO_PYTHON) & vbNewLine & reason, vbExclamation, "xlforecast"
End Sub
