Option Explicit
Option Private Module

' Ranges and collections as arrays.

Public Function XfIsTable(ByRef items As Variant) As Boolean
    On Error Resume Next
    XfIsTable = UBound(items, 2) >= LBound(items, 2)
    Err.Clear
End Function

' One row, or Empty for no items.
Public Function XfAsRow(ByVal items As Collection) As Variant
    Dim listed() As Variant, item As Variant, position As Long
    If items.Count = 0 Then Exit Function
    ReDim listed(0 To items.Count - 1)
    For Each item In items
        listed(position) = item
        position = position + 1
    Next item
    XfAsRow = listed
End Function

' Value rounds a cell formatted as currency to four decimals, and Value2 hides dates. So only dates come from Value.
Public Function XfCellValues(ByVal source As Range) As Variant
    Dim exact As Variant, typed As Variant, item As Variant, i As Long, j As Long
    exact = source.Value2
    typed = XfTypedValues(source)
    If IsArray(exact) Then
        For i = 1 To UBound(exact, 1)
            For j = 1 To UBound(exact, 2)
                If IsArray(typed) Then item = typed(i, j) Else item = XfTypedValues(source.Cells(i, j))
                If VarType(item) = vbDate Then exact(i, j) = item
            Next j
        Next i
    ElseIf VarType(typed) = vbDate Then
        exact = typed
    End If
    XfCellValues = exact
End Function

' Empty if Value overflows, as it does on 1E+15 formatted as currency.
Private Function XfTypedValues(ByVal source As Range) As Variant
    On Error Resume Next
    XfTypedValues = source.Value
    Err.Clear
End Function
