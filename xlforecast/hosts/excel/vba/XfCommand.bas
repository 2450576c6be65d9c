Option Explicit
Option Private Module

' Runs a button's command. Python answers each call with macros to run, and the next call takes it their results.
' So Excel never waits long inside a call, and no dialog is open during one.

Private Const SECONDS_BETWEEN_TURNS As Single = 0.2

' During a search, the first Esc asks Python to finish with the best point so far.
Private mayFinishEarly As Boolean

Public Sub XfRunCommand(ByVal commandName As String)
    Dim reason As String
    If XfIsInProtectedView() Then
        XfTell XfText(XF_TEXT_PROTECTED_VIEW)
    ElseIf commandName = XF_INSERT_FUNCTION Then
        XfOpenWizard
    ElseIf commandName = XF_CHECK_UP Then
        XfRunCheckUp
    ElseIf Not XfConverse(commandName, reason) Then
        If reason <> "" Then XfTell reason
    End If
End Sub

' Whether the command ran to its end. If not, there is a reason, or none if the user pressed Esc.
Public Function XfConverse(ByVal commandName As String, ByRef reason As String) As Boolean
    Dim macros As Variant, hadAlerts As Boolean
    hadAlerts = True
    On Error GoTo failed
    hadAlerts = Application.DisplayAlerts
    ' Esc then ends in the handler below, which restores any cells that were being changed.
    Application.EnableCancelKey = xlErrorHandler
    mayFinishEarly = False
    XfUseWorkbook ActiveWorkbook
    XfShowProgress "xlforecast..."
    macros = XfCallQuietly("start_command", Array(XfLanguage(), commandName))
conversing:
    Do Until macros(0, 0) = "End"
        XfLetExcelRepaint
        macros = XfCallQuietly("resume_command", XfRunMacros(macros))
    Loop
    XfTidyUp hadAlerts
    XfConverse = True
    Exit Function
finishing:
    XfAllowInput
    Application.DisplayAlerts = hadAlerts
    macros = XfCallQuietly("resume_command", Array("Esc"))
    GoTo conversing
failed:
    If Err.Number = XF_ESC_PRESSED And mayFinishEarly Then
        mayFinishEarly = False
        Resume finishing
    End If
    If Err.Number <> XF_ESC_PRESSED Then reason = Err.Description
    XfTidyUp hadAlerts
    If reason = "" Then XfStopPython
End Function

' Windows calls a program that takes no messages "Not Responding". Input stays off meanwhile: an edit could change a
' model halfway, and would stop this macro with trial values still in the cells.
Private Sub XfLetExcelRepaint()
    Static lastTurn As Single
    If Abs(Timer - lastTurn) < SECONDS_BETWEEN_TURNS Then Exit Sub
    lastTurn = Timer
    On Error GoTo refused
    Application.Interactive = False
    DoEvents
    Application.Interactive = True
    Exit Sub
refused:
    If Err.Number = XF_ESC_PRESSED Then Err.Raise XF_ESC_PRESSED
    XfAllowInput
End Sub

Private Sub XfAllowInput()
    On Error Resume Next
    Application.Interactive = True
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

' Each step is tried, whatever became of the one before.
Private Sub XfTidyUp(ByVal hadAlerts As Boolean)
    On Error Resume Next
    ' A second Esc must not leave the cells half restored.
    Application.EnableCancelKey = xlDisabled
    XfAllowInput
    XfRelease True
    XfForgetWorkbook
    XfShowProgress ""
    Application.DisplayAlerts = hadAlerts
    Application.ScreenUpdating = True
    Err.Clear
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
        Case "XfSaveCopy": XfRunMacro = XfSaveCopy(a)
        Case "XfCopySheet": XfRunMacro = XfCopySheet(a)
        Case "XfOpenWorkbook": XfOpenWorkbook a
        Case "XfNameCells": XfNameCells a, b
        Case "XfRecord": XfRecord a, b, c
        Case "XfUseOpened": XfUseOpened a
        Case "XfCloseOpened": XfCloseOpened
        Case "XfAddSheet": XfAddSheet a
        Case "XfSelect": XfSheet(a).Range(b).Select
        Case "XfClear": XfSheet(a).Range(b).ClearContents
        Case "XfEnterFormula": XfEnterFormula XfSheet(a).Range(b), c
        Case "XfCountCharts": XfRunMacro = XfSheet(XfActiveSheet()).ChartObjects.Count
        Case Else: XfRaise XF_TEXT_NO_PYTHON, 0, macroName
    End Select
End Function
