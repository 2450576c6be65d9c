Option Explicit
Option Private Module

' What Python asks of Excel through Application.Run, which works alike on Windows and macOS.

Private remembered As Collection
Private hadEvents As Boolean

Public Function XfAsk(ByVal question As String, ByVal suggested As String) As String
    Dim answer As Variant
    If Len(question) > 255 Then
        ' Application.InputBox takes any alphabet, but no longer a prompt.
        answer = InputBox(question, "xlforecast", suggested)
    Else
        answer = Application.InputBox(question, "xlforecast", suggested, , , , , 2)
    End If
    If VarType(answer) = vbString Then XfAsk = answer
End Function

' The table around the active cell, the used range, then each selected area. Empty unless cells are selected.
Public Function XfSelection() As String
    Dim part As Range
    If TypeName(Application.Selection) <> "Range" Then Exit Function
    XfSelection = ActiveCell.CurrentRegion.Address & " " & ActiveSheet.UsedRange.Address
    For Each part In Application.Selection.Areas
        XfSelection = XfSelection & " " & part.Address
    Next part
End Function

Public Function XfDate1904() As Boolean
    XfDate1904 = ActiveWorkbook.Date1904
End Function

Public Function XfSheetNames() As String
    Dim page As Object
    For Each page In ActiveWorkbook.Sheets
        XfSheetNames = XfSheetNames & page.Name & "/"
    Next page
End Function

' Returns Excel's reason if it refuses.
Public Function XfCopySheet(ByVal filePath As String) As String
    Dim neighbour As Object, report As Workbook
    Set neighbour = ActiveSheet
    Application.ScreenUpdating = False
    On Error Resume Next
    Set report = Workbooks.Open(filePath, 0, True)
    If Not report Is Nothing Then
        Err.Clear
        report.Worksheets(1).Copy After:=neighbour
    End If
    XfCopySheet = Err.Description
    report.Close False
    neighbour.Parent.Activate
    Application.ScreenUpdating = True
End Function

Public Sub XfOpenWorkbook(ByVal filePath As String)
    ' As a new workbook, so that saving asks for a lasting place.
    XfRebind Workbooks.Add(filePath)
End Sub

' After Python has returned: the wizard evaluates our functions as the user types.
Public Sub XfOpenWizardSoon()
    Application.OnTime Now, "'" & ThisWorkbook.Name & "'!XfOpenWizard"
End Sub

Public Sub XfOpenWizard()
    On Error Resume Next
    Application.Dialogs(xlDialogFunctionWizard).Show
End Sub

' A line per name that the sheet sees: the name, a tab, its formula. The sheet's own come last.
Public Function XfNames(ByVal sheetName As String) As String
    Dim defined As Object
    For Each defined In ActiveWorkbook.Names
        If InStr(defined.Name, "!") = 0 Then XfNames = XfNames & defined.Name & vbTab & defined.RefersTo & vbLf
    Next defined
    For Each defined In ActiveWorkbook.Worksheets(sheetName).Names
        XfNames = XfNames & Mid$(defined.Name, InStrRev(defined.Name, "!") + 1) & vbTab & defined.RefersTo & vbLf
    Next defined
End Function

Public Function XfMerged(ByVal sheetName As String, ByVal cellsAddress As String) As String
    Dim block As Range, one As Range
    Set block = ActiveWorkbook.Worksheets(sheetName).Range(cellsAddress)
    ' MergeCells is Null if only some are merged.
    If Not IsNull(block.MergeCells) Then
        If Not block.MergeCells Then Exit Function
    End If
    For Each one In block.Cells
        If one.MergeCells Then XfMerged = XfMerged & one.MergeArea.Address & " "
    Next one
End Function

Public Function XfCalculateText(ByVal sheetName As String, ByVal expression As String) As Variant
    XfCalculateText = ActiveWorkbook.Worksheets(sheetName).Evaluate(expression)
    If IsError(XfCalculateText) Or IsArray(XfCalculateText) Then XfCalculateText = "#VALUE!"
End Function

' The former values are kept here and not in Python, so that they come back even if Python stops.
Public Sub XfRemember(ByVal sheetName As String, ByVal cellsAddress As String)
    Dim block As Range
    Set block = ActiveWorkbook.Worksheets(sheetName).Range(cellsAddress)
    If remembered Is Nothing Then
        Set remembered = New Collection
        hadEvents = Application.EnableEvents
    End If
    remembered.Add Array(block, block.Value2)
    Application.EnableEvents = False
End Sub

Public Sub XfRelease(ByVal putBack As Boolean)
    Dim entry As Variant, block As Range
    If remembered Is Nothing Then Exit Sub
    On Error Resume Next
    For Each entry In remembered
        Set block = entry(0)
        If putBack Then block.Value2 = entry(1)
    Next entry
    Set remembered = Nothing
    Application.Calculate
    Application.EnableEvents = hadEvents
End Sub
