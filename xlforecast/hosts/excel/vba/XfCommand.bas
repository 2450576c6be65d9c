Option Explicit
Option Private Module

' Runs a button's command. Python answers each call with macros to run, and the next call takes it their results.
' So Excel never waits long inside a call, and no dialog is open during one.

' During a search, the first Esc asks Python to finish with the best point so far.
Private mayFinishEarly As Boolean

Public Sub XfRunCommand(ByVal commandName As String)
    Dim macros As Variant, reason As String, hadAlerts As Boolean
    hadAlerts = Application.DisplayAlerts
    On Error GoTo failed
    ' Esc then ends in the handler below, which restores any cells that were being changed.
    Application.EnableCancelKey = xlErrorHandler
    mayFinishEarly = False
    XfUseActiveWorkbook
    XfShowProgress "xlforecast..."
    macros = XfCallQuietly("start_command", Array(XfLanguage(), commandName))
conversing:
    Do Until macros(0, 0) = "End"
        macros = XfCallQuietly("resume_command", XfRunMacros(macros))
    Loop
    XfTidyUp hadAlerts
    Exit Sub
finishing:
    Application.DisplayAlerts = hadAlerts
    macros = XfCallQuietly("resume_command", Array("Esc"))
    GoTo conversing
failed:
    If Err.Number = XF_ESC_PRESSED And mayFinishEarly Then
        mayFinishEarly = False
        Resume finishing
    End If
    If Err.Number <> XF_ESC_PRESSED Then reason = Err.Description
    ' A second Esc must not leave the cells half restored.
    Application.EnableCancelKey = xlDisabled
    XfTidyUp hadAlerts
    If reason <> "" Then XfTell reason
    If reason = "" Then XfStopPython
End Sub

' Starting Python can be slow. With alerts on, Excel would say that it is waiting for an OLE action.
Private Function XfCallQuietly(ByVal callName As String, ByVal given As Variant) As Variant
    Dim hadAlerts As Boolean
    hadAlerts = Application.DisplayAlerts
    Application.DisplayAlerts = False
    XfCallQuietly = XfCallPython(callName, given)
    Application.DisplayAlerts = hadAlerts
End Function

Private Sub XfStopPython()
    On Error Resume Next
    XfCallPython "stop_command", Array(Empty)
End Sub

Private Sub XfTidyUp(ByVal hadAlerts As Boolean)
    XfRelease True
    XfForgetWorkbook
    XfShowProgress ""
    Application.DisplayAlerts = hadAlerts
    Application.ScreenUpdating = True
End Sub

' Excel's reason if it refused one, then the result of each.
Private Function XfRunMacros(ByVal macros As Variant) As Variant
    Dim results() As Variant, i As Long
    ReDim results(0 To UBound(macros, 1) + 1)
    On Error GoTo refused
    For i = 0 To UBound(macros, 1)
        results(i + 1) = XfRunMacro(macros(i, 0), macros(i, 1), macros(i, 2), macros(i, 3))
    Next i
    XfRunMacros = results
    Exit Function
refused:
    If Err.Number = XF_ESC_PRESSED Then Err.Raise XF_ESC_PRESSED
    XfRunMacros = Array(Err.Number & ": " & Err.Description)
End Function

' All that Python can ask of Excel.
Private Function XfRunMacro(ByVal macroName As String, ByVal a As Variant, ByVal b As Variant, ByVal c As Variant) As Variant
    Select Case macroName
        Case "XfShowProgress": XfShowProgress a
        Case "XfTell": XfTell a
        Case "XfAsk": XfRunMacro = XfAsk(a, b)
        Case "XfAskCells": XfRunMacro = XfAskCells(a, b)
        Case "XfAllowEarlyFinish": mayFinishEarly = True
        Case "XfOpenWizard": XfOpenWizard
        Case "XfSelection": XfRunMacro = XfSelection()
        Case "XfActiveSheet": XfRunMacro = XfActiveSheet()
        Case "XfSheetNames": XfRunMacro = XfSheetNames()
        Case "XfDate1904": XfRunMacro = XfDate1904()
        Case "XfNames": XfRunMacro = XfNames(a)
        Case "XfUsedRange": XfRunMacro = XfSheet(a).UsedRange.Address
        Case "XfMerged": XfRunMacro = XfMerged(XfSheet(a).Range(b))
        Case "XfRead": XfRunMacro = XfCellValues(XfSheet(a).Range(b))
        Case "XfValues": XfRunMacro = XfSheet(a).Range(b).Value2
        Case "XfFormulas": XfRunMacro = XfSheet(a).Range(b).Formula
        Case "XfWrite": XfWrite XfSheet(a).Range(b), c
        Case "XfCalculate": Application.Calculate
        Case "XfCalculateText": XfRunMacro = XfCalculateText(a, b)
        Case "XfRemember": XfRemember XfSheet(a).Range(b)
        Case "XfRelease": XfRelease a
        Case "XfScratchFolder": XfRunMacro = XfScratchFolder()
        Case "XfCopySheet": XfRunMacro = XfCopySheet(a)
        Case "XfOpenWorkbook": XfOpenWorkbook a
        Case Else: XfRaise XF_TEXT_NO_PYTHON, 0, macroName
    End Select
End Function
