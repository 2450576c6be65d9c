Option Explicit
Option Private Module

' Enters again the formulas that name our functions as another machine or another spreadsheet saved them.

Private Const MOST_LISTED As Long = 10

Private waitingName As String

' After Enable Editing, a workbook opens while its Protected View window is still there, and Excel may refuse any
' call until the workbook has become active.
Public Sub XfRebindWhenReady(ByVal book As Workbook)
    On Error Resume Next
    If XfHasProtectedViews() Then waitingName = book.Name Else XfRebind book
End Sub

Public Sub XfRebindIfWaiting(ByVal book As Workbook)
    If waitingName <> book.Name Then Exit Sub
    waitingName = ""
    XfRebind book
End Sub

Public Sub XfRebind(ByVal book As Workbook)
    Dim holders As New Collection, formulas As New Collection, unbound As New Collection
    Dim mended As Variant, holder As Variant, position As Long, isAsSaved As Boolean
    On Error GoTo failed
    If book.IsAddin Then Exit Sub
    isAsSaved = book.Saved
    XfFindSuspects book, holders, formulas
    If holders.Count = 0 Then Exit Sub
    mended = XfCallPython("rebind", Array(XfAsRow(formulas)))
    For Each holder In holders
        If mended(0, position) <> "" Then
            If Not XfEnter(holder, mended(0, position)) Then
                If Not XfIsBound(holder) Then unbound.Add XfPlaceOf(holder)
            End If
        End If
        position = position + 1
    Next holder
    ' This is done at every opening, so it is no reason to ask the user to save.
    book.Saved = isAsSaved
    If unbound.Count > 0 Then XfTell XfText(XF_TEXT_UNBOUND) & XfFirstOf(unbound)
    Exit Sub
failed:
    XfTell Err.Description
End Sub

' A holder is a cell or a defined name.
Private Sub XfFindSuspects(ByVal book As Workbook, ByVal holders As Collection, ByVal formulas As Collection)
    Dim page As Worksheet, formulaCells As Range, part As Range, defined As Object, written As String
    On Error Resume Next
    For Each page In book.Worksheets
        Set formulaCells = Nothing
        ' SpecialCells fails on a protected sheet, and on one with no formula.
        If page.ProtectContents Then
            Set formulaCells = page.UsedRange
        Else
            Set formulaCells = page.Cells.SpecialCells(xlCellTypeFormulas)
        End If
        If Not formulaCells Is Nothing Then
            For Each part In formulaCells.Areas
                XfFindInArea part, holders, formulas
            Next part
        End If
    Next page
    For Each defined In book.Names
        written = ""
        written = defined.RefersTo
        If XfIsSuspect(written) Then
            holders.Add defined
            formulas.Add written
        End If
    Next defined
    Err.Clear
End Sub

Private Sub XfFindInArea(ByVal part As Range, ByVal holders As Collection, ByVal formulas As Collection)
    Dim texts As Variant, i As Long, j As Long
    texts = part.Formula
    If Not IsArray(texts) Then
        If XfIsSuspect(texts) Then XfAddCell part, holders, formulas
        Exit Sub
    End If
    For i = 1 To UBound(texts, 1)
        For j = 1 To UBound(texts, 2)
            If XfIsSuspect(texts(i, j)) Then XfAddCell part.Cells(i, j), holders, formulas
        Next j
    Next i
End Sub

' A quick look, so that Python is not started for a workbook that does not use xlforecast. A cell's value does not
' tell whether its name is bound: IFERROR hides #NAME?, and with manual calculation the saved value stays.
Private Function XfIsSuspect(ByVal written As String) As Boolean
    Static functionNames As String
    Dim pieces() As String, i As Long
    If Left$(written, 1) <> "=" Then Exit Function
    written = UCase$(written)
    If Not XfMayNameOurs(written) Then Exit Function
    If functionNames = "" Then functionNames = " " & XfFunctionNames() & " "
    pieces = Split(written, "(")
    For i = 0 To UBound(pieces) - 1
        If InStr(functionNames, " " & XfLastWord(pieces(i)) & " ") > 0 Then XfIsSuspect = True
    Next i
End Function

' The capitals and underscores at the end of a text.
Private Function XfLastWord(ByVal piece As String) As String
    Dim start As Long
    For start = Len(piece) To 1 Step -1
        If Not Mid$(piece, start, 1) Like "[A-Z_]" Then Exit For
    Next start
    XfLastWord = Mid$(piece, start + 1)
End Function

' Cells are late-bound here and below, because Excel before 2021 has no Formula2 or HasSpill.
Private Sub XfAddCell(ByVal target As Object, ByVal holders As Collection, ByVal formulas As Collection)
    If XfIsFixedArray(target) Then
        ' Its first cell stands for the whole array.
        If target.Address <> target.CurrentArray.Cells(1, 1).Address Then Exit Sub
        ' FormulaArray takes it back in this form, which has no @.
        formulas.Add target.Formula
    ElseIf XfHasDynamicArrays(target) Then
        formulas.Add target.Formula2
    Else
        formulas.Add target.Formula
    End If
    holders.Add target
End Sub

Public Function XfHasDynamicArrays(ByVal target As Object) As Boolean
    On Error Resume Next
    XfHasDynamicArrays = Len(target.Formula2) >= 0
    Err.Clear
End Function

' One that was entered with Ctrl+Shift+Enter.
Private Function XfIsFixedArray(ByVal target As Object) As Boolean
    If Not target.HasArray Then Exit Function
    If XfHasDynamicArrays(target) Then XfIsFixedArray = Not target.HasSpill Else XfIsFixedArray = True
End Function

' False if Excel refuses: the cell is protected, or an array formula is over 255 characters in R1C1 notation.
Private Function XfEnter(ByVal holder As Object, ByVal mended As String) As Boolean
    On Error GoTo refused
    If TypeName(holder) <> "Range" Then
        holder.RefersTo = mended
    ElseIf XfIsFixedArray(holder) Then
        holder.CurrentArray.FormulaArray = mended
    ElseIf XfHasDynamicArrays(holder) Then
        holder.Formula2 = mended
    Else
        holder.Formula = mended
    End If
    XfEnter = True
refused:
End Function

' A formula that cannot be entered again may have no need of it.
Private Function XfIsBound(ByVal holder As Object) As Boolean
    If TypeName(holder) <> "Range" Then Exit Function
    If XfIsFixedArray(holder) Then XfIsBound = XfReachesUs(holder.CurrentArray) Else XfIsBound = XfReachesUs(holder)
End Function

Private Function XfPlaceOf(ByVal holder As Object) As String
    If TypeName(holder) = "Range" Then
        XfPlaceOf = holder.Worksheet.Name & "!" & holder.Address(False, False)
    Else
        XfPlaceOf = holder.Name
    End If
End Function

Private Function XfFirstOf(ByVal places As Collection) As String
    Dim listed As String, i As Long
    For i = 1 To IIf(places.Count > MOST_LISTED, MOST_LISTED, places.Count)
        listed = listed & vbNewLine & places(i)
    Next i
    If places.Count > MOST_LISTED Then listed = listed & vbNewLine & "+" & (places.Count - MOST_LISTED)
    XfFirstOf = listed
End Function
