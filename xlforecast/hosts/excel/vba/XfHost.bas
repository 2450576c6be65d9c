Option Explicit
Option Private Module

' What Python asks of Excel through Application.Run, which works alike on Windows and macOS.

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
    Workbooks.Open filePath
End Sub

' After Python has returned: the wizard evaluates our functions as the user types.
Public Sub XfOpenWizardSoon()
    Application.OnTime Now, "'" & ThisWorkbook.Name & "'!XfOpenWizard"
End Sub

Public Sub XfOpenWizard()
    On Error Resume Next
    Application.Dialogs(xlDialogFunctionWizard).Show
End Sub
