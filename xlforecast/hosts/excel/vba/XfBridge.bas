Option Explicit
Option Private Module

' What every worksheet function does: arguments to values, and Python's result to cells.

Private Const LONGEST_TEXT As Long = 255

Private wasCalled As Boolean

' The function wizard calculates at every keystroke, and that is let be. Its one sign, a disabled old toolbar, also
' shows while a workbook opens, when every formula needs its true value.
Public Function XfEvaluate(ByVal functionName As String, ByVal given As Variant) As Variant
    On Error GoTo failed
    wasCalled = True
    XfEvaluate = XfCells(XfCallPython(functionName, given))
    Exit Function
failed:
    XfEvaluate = XfRefusal(Left$(Err.Description, LONGEST_TEXT))
End Function

' Whether calculating these cells calls any of our functions.
Public Function XfReachesUs(ByVal block As Range) As Boolean
    On Error Resume Next
    wasCalled = False
    block.Calculate
    XfReachesUs = wasCalled
    Err.Clear
End Function

Private Function XfRefusal(ByVal reason As String) As Variant
    Dim shown(0 To 1, 0 To 0) As Variant
    shown(0, 0) = CVErr(xlErrValue)
    shown(1, 0) = reason
    XfRefusal = shown
End Function

' An argument as plain values. A whole column or row ends where the sheet's data end.
Public Function XfValue(Optional ByVal given As Variant) As Variant
    Dim source As Range, used As Range, rowCount As Long, columnCount As Long
    If IsMissing(given) Then Exit Function
    If Not IsObject(given) Then
        XfValue = given
        Exit Function
    End If
    Set source = given
    If source.Areas.Count > 1 Then
        ' Value would silently give the first area alone.
        XfValue = XfRefusal(XfText(XF_TEXT_UNION))
        Exit Function
    End If
    Set used = source.Worksheet.UsedRange
    rowCount = source.Rows.Count
    columnCount = source.Columns.Count
    If rowCount >= XF_WHOLE_LINE Then rowCount = XfClamp(used.Row + used.Rows.Count - source.Row, rowCount)
    If columnCount >= XF_WHOLE_LINE Then columnCount = XfClamp(used.Column + used.Columns.Count - source.Column, columnCount)
    XfValue = XfCellValues(source.Resize(rowCount, columnCount))
End Function

Private Function XfClamp(ByVal wanted As Long, ByVal most As Long) As Long
    XfClamp = IIf(wanted < 1, 1, IIf(wanted > most, most, wanted))
End Function

Private Function XfCells(ByVal table As Variant) As Variant
    Dim i As Long, j As Long
    For i = 0 To UBound(table, 1)
        For j = 0 To UBound(table, 2)
            If VarType(table(i, j)) = vbString Then table(i, j) = XfTextOrError(table(i, j))
        Next j
    Next i
    If UBound(table, 1) + UBound(table, 2) = 0 Then XfCells = table(0, 0) Else XfCells = table
End Function

Private Function XfTextOrError(ByVal item As String) As Variant
    Select Case item
        Case "#N/A"
            XfTextOrError = CVErr(xlErrNA)
        Case "#VALUE!"
            XfTextOrError = CVErr(xlErrValue)
        Case "#NAME?"
            XfTextOrError = CVErr(xlErrName)
        Case Else
            XfTextOrError = item
    End Select
End Function
