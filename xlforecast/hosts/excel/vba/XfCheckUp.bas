Option Explicit
Option Private Module

' The Check-up button. The sheet of results is written here, so that there is one even if Python never starts.
' The steps themselves are in hosts/check_up.py.

Private Const SUMMARY_ROW As Long = 2
Private Const HEADER_ROW As Long = 4
Private Const LONGEST_DETAILS As Long = 2000
Private Const GREEN As Long = 3960832
Private Const RED As Long = 192
' Settings that Application.International gives.
Private Const DECIMAL_MARK As Long = 3
Private Const LIST_SEPARATOR As Long = 5

Private results As Worksheet
' The template, while it is open. No other workbook is ever closed.
Private opened As Workbook
Private nextRow As Long
Private hasFailed As Boolean

Public Sub XfRunCheckUp()
    Dim reason As String
    On Error GoTo failed
    Set results = Workbooks.Add().Worksheets(1)
    Set opened = Nothing
    hasFailed = False
    XfLayOutResults
    XfRecordSetting
    If Not XfConverse(XF_CHECK_UP, reason) Then
        If reason = "" Then XfRecord XfText(XF_TEXT_TITLE), "failed", XfText(XF_TEXT_STOPPED) Else XfRecordFailure reason
        XfRecord XfText(XF_TEXT_OTHER_STEPS), "skipped", ""
    End If
    XfSumUp
    Exit Sub
failed:
    XfTell Err.Description
End Sub

Private Sub XfLayOutResults()
    results.Name = XfText(XF_TEXT_TITLE)
    results.Columns(1).ColumnWidth = 24
    results.Columns(2).ColumnWidth = 14
    results.Columns(3).ColumnWidth = 70
    results.Cells(1, 1).Value2 = "xlforecast: " & XfText(XF_TEXT_TITLE)
    results.Cells(1, 1).Font.Size = 14
    results.Cells(1, 1).Font.Bold = True
    nextRow = HEADER_ROW
    XfWriteRow XfText(XF_TEXT_STEP), XfText(XF_TEXT_RESULT), XfText(XF_TEXT_DETAILS)
    results.Rows(HEADER_ROW).Font.Bold = True
    ' With no printer, Excel refuses any page set-up.
    On Error Resume Next
    results.PageSetup.Zoom = False
    results.PageSetup.FitToPagesWide = 1
    results.PageSetup.FitToPagesTall = False
    Err.Clear
End Sub

Private Sub XfRecordSetting()
    Dim host As String
    XfRecord XfText(XF_TEXT_DATE), "noted", Format$(Now, "yyyy-mm-dd hh:nn")
    On Error Resume Next
    host = "Excel " & Application.Version
    host = host & "." & Application.Build
    host = host & " (" & XfLanguage() & "), " & Application.OperatingSystem
    host = host & ", =F(1" & Application.International(DECIMAL_MARK) & "5" & Application.International(LIST_SEPARATOR) & " 2)"
    On Error GoTo 0
    XfRecord XfText(XF_TEXT_SPREADSHEET), "noted", host
    XfRecord XfText(XF_TEXT_ADD_IN), "noted", XF_FINGERPRINT & ", " & ThisWorkbook.FullName
End Sub

Private Sub XfRecordFailure(ByVal reason As String)
    Dim advice As String
    If InStr(reason, XfText(XF_TEXT_NO_PYTHON)) = 1 Then reason = XfLastFailure()
    XfRecord XfText(XF_TEXT_PYTHON), "failed", reason
    advice = XfText(XF_TEXT_REPAIR)
    #If Mac Then
    #Else
        If FileExists(GetConfig("INTERPRETER_WIN")) Then
            advice = XfText(XF_TEXT_ASK_DOCTOR) & vbLf & """" & GetConfig("INTERPRETER_WIN") & """ -m xlforecast doctor"
        Else
            advice = XfText(XF_TEXT_PYTHON_GONE) & " " & advice
        End If
    #End If
    XfRecord XfText(XF_TEXT_REMEDY), "noted", advice
End Sub

' The outcome is passed, failed, skipped or noted.
Public Sub XfRecord(ByVal stepName As String, ByVal outcome As String, ByVal details As String)
    Dim verdict As String
    Select Case outcome
        Case "passed": verdict = XfText(XF_TEXT_PASSED)
        Case "failed": verdict = XfText(XF_TEXT_FAILED)
        Case "skipped": verdict = XfText(XF_TEXT_SKIPPED)
    End Select
    If outcome = "failed" Then hasFailed = True
    If outcome = "passed" Or outcome = "failed" Then XfColour results.Cells(nextRow, 2), outcome = "failed"
    XfWriteRow stepName, verdict, Left$(details, LONGEST_DETAILS)
End Sub

Private Sub XfWriteRow(ByVal stepName As String, ByVal verdict As String, ByVal details As String)
    With results.Cells(nextRow, 1).Resize(1, 3)
        .WrapText = True
        .VerticalAlignment = xlTop
    End With
    ' The apostrophe keeps a text from becoming a formula or a date.
    results.Cells(nextRow, 1).Value2 = "'" & stepName
    results.Cells(nextRow, 2).Value2 = "'" & verdict
    results.Cells(nextRow, 3).Value2 = "'" & details
    nextRow = nextRow + 1
End Sub

Private Sub XfColour(ByVal target As Range, ByVal isFault As Boolean)
    target.Font.Bold = True
    target.Font.Color = IIf(isFault, RED, GREEN)
End Sub

Private Sub XfSumUp()
    With results.Cells(SUMMARY_ROW, 1).Resize(1, 3)
        .Merge
        .WrapText = True
        .VerticalAlignment = xlTop
        .RowHeight = 34
    End With
    results.Cells(SUMMARY_ROW, 1).Value2 = XfText(IIf(hasFailed, XF_TEXT_FAULTS_FOUND, XF_TEXT_NO_FAULTS))
    XfColour results.Cells(SUMMARY_ROW, 1), hasFailed
    results.Parent.Activate
    results.Activate
    Set results = Nothing
End Sub

' What the steps do in a user's place.

Public Sub XfUseOpened(ByVal filePath As String)
    Set opened = Workbooks.Add(filePath)
    XfRebind opened
    XfUseWorkbook opened
End Sub

Public Sub XfCloseOpened()
    If Not opened Is Nothing Then opened.Close False
    Set opened = Nothing
    results.Parent.Activate
    XfUseWorkbook results.Parent
End Sub

Public Sub XfAddSheet(ByVal sheetName As String)
    Dim added As Worksheet
    Set added = results.Parent.Worksheets.Add(After:=results)
    added.Name = sheetName
End Sub

' Late-bound, because Excel before 2021 has no Formula2. There the user selects the cells first.
Public Sub XfEnterFormula(ByVal block As Object, ByVal written As String)
    Dim corner As Object
    Set corner = block.Cells(1, 1)
    If XfHasDynamicArrays(corner) Then corner.Formula2 = written Else block.FormulaArray = written
End Sub
