Option Explicit
Option Private Module

' Wizard help, and the rebinding of formulas when a workbook opens.

Public Sub XfDescribeOnce()
    Static described As Boolean
    If described Or ActiveWorkbook Is Nothing Then Exit Sub
    described = True
    On Error Resume Next
    XfDescribeAll
    If Err.Number <> 0 Then
        ' Some versions refuse MacroOptions for an add-in, as a hidden workbook.
        Application.ScreenUpdating = False
        ThisWorkbook.IsAddin = False
        XfDescribeAll
        ThisWorkbook.IsAddin = True
        Application.ScreenUpdating = True
    End If
    ThisWorkbook.Saved = True
End Sub

Public Sub XfDescribe(ByVal functionName As String, ByVal firstRow As Long, ByVal argumentCount As Long)
    Dim helps() As String, i As Long
    ReDim helps(1 To argumentCount)
    For i = 1 To argumentCount
        helps(i) = XfText(firstRow + i)
    Next i
    #If Not Mac Then
        Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!" & functionName, Description:=XfText(firstRow), _
            Category:="xlforecast", ArgumentDescriptions:=helps
    #End If
End Sub

Public Sub XfRebind(ByVal book As Workbook)
    Dim page As Worksheet, formulaCells As Range, part As Range, defined As Object, mended As String
    #If Mac Then
        Exit Sub
    #End If
    If book.IsAddin Then Exit Sub
    On Error Resume Next
    For Each page In book.Worksheets
        Set formulaCells = Nothing
        Set formulaCells = page.Cells.SpecialCells(xlCellTypeFormulas)
        If Not formulaCells Is Nothing Then
            For Each part In formulaCells.Areas
                XfRebindArea part
            Next part
        End If
    Next page
    For Each defined In book.Names
        mended = ""
        mended = XfRebound(defined.RefersTo, Empty)
        If mended <> "" Then defined.RefersTo = mended
    Next defined
End Sub

Private Sub XfRebindArea(ByVal part As Range)
    Dim texts As Variant, shown As Variant, i As Long, j As Long
    texts = part.Formula
    shown = part.Value2
    If Not IsArray(texts) Then
        If XfIsSuspect(texts, shown) Then XfRebindCell part, shown
        Exit Sub
    End If
    For i = 1 To UBound(texts, 1)
        For j = 1 To UBound(texts, 2)
            If XfIsSuspect(texts(i, j), shown(i, j)) Then XfRebindCell part.Cells(i, j), shown(i, j)
        Next j
    Next i
End Sub

' The cell is late-bound, because Excel before 2021 has no Formula2.
Private Sub XfRebindCell(ByVal target As Object, ByVal shown As Variant)
    Dim written As String, mended As String, spills As Boolean
    On Error Resume Next
    written = target.Formula2
    spills = Err.Number = 0
    If Not spills Then written = target.Formula
    On Error GoTo locked
    mended = XfRebound(written, shown)
    If mended = "" Then Exit Sub
    If Not spills Then
        If target.HasArray Then target.CurrentArray.FormulaArray = mended Else target.Formula = mended
    ElseIf target.HasArray And Not target.HasSpill Then
        If target.Address = target.CurrentArray.Cells(1, 1).Address Then target.CurrentArray.FormulaArray = mended
    Else
        target.Formula2 = mended
    End If
locked:
End Sub

Private Function XfRebound(ByVal written As String, ByVal shown As Variant) As String
    If XfIsSuspect(written, shown) Then XfRebound = XLPy.CallUDF(XF_MODULE, "rebind", Array(written))
End Function

' A quick look, so that Python is not started for a workbook that does not use xlforecast.
Private Function XfIsSuspect(ByVal written As String, ByVal shown As Variant) As Boolean
    Dim unbound As Boolean, functionName As Variant
    If IsError(shown) Then unbound = (shown = CVErr(2029))
    If Not unbound Then unbound = InStr(1, written, "xlforecast", vbTextCompare) > 0
    If Not unbound Then unbound = InStr(1, written, "_xludf.", vbTextCompare) > 0
    If Not unbound Then Exit Function
    For Each functionName In Split(XfFunctionNames(), " ")
        If InStr(1, written, functionName & "(", vbTextCompare) > 0 Then XfIsSuspect = True
    Next functionName
End Function
