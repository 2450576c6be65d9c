Option Explicit
Option Private Module

' Tables as plain letters and digits, for the way to Python on a Mac. mac/wire.py describes the format.

Private Const END_MARK As String = ":end"

Public Function XfEncodeRequest(ByVal callName As String, ByVal given As Variant) As String
    Dim request As String, i As Long
    request = callName
    For i = LBound(given) To UBound(given)
        request = request & ":" & XfEncodeTable(given(i))
    Next i
    XfEncodeRequest = request & END_MARK
End Function

Private Function XfEncodeTable(ByVal table As Variant) As String
    Dim tokens() As String, item As Variant, rowCount As Long, columnCount As Long, position As Long
    If Not IsArray(table) Then table = Array(table)
    rowCount = 1
    columnCount = UBound(table, 1) - LBound(table, 1) + 1
    If XfIsTable(table) Then
        rowCount = columnCount
        columnCount = UBound(table, 2) - LBound(table, 2) + 1
    End If
    ReDim tokens(0 To rowCount * columnCount - 1)
    ' For Each goes down the columns, and the format goes along the rows.
    For Each item In table
        tokens((position Mod rowCount) * columnCount + position \ rowCount) = XfEncodeCell(item)
        position = position + 1
    Next item
    XfEncodeTable = rowCount & "," & columnCount & "," & Join(tokens, ",")
End Function

Private Function XfEncodeCell(ByVal item As Variant) As String
    Select Case VarType(item)
        Case vbEmpty
            XfEncodeCell = "e"
        Case vbString
            XfEncodeCell = "s" & XfEncodeText(item)
        Case vbBoolean
            XfEncodeCell = IIf(item, "b1", "b0")
        Case vbDate
            XfEncodeCell = "d" & XfEncodeNumber(CDbl(item))
        Case vbError
            ' CStr gives a word and the error's number.
            XfEncodeCell = "x" & Val(Right$(CStr(item), 4))
        Case Else
            XfEncodeCell = "n" & XfEncodeNumber(CDbl(item))
    End Select
End Function

' Str and Val use a decimal point in every locale.
Private Function XfEncodeNumber(ByVal amount As Double) As String
    Dim digits As String
    digits = Trim$(Str$(amount))
    If Val(digits) <> amount Then digits = digits & "_" & Trim$(Str$(amount - Val(digits)))
    XfEncodeNumber = digits
End Function

Private Function XfEncodeText(ByVal wording As String) As String
    Dim units() As String, i As Long
    If wording = "" Then Exit Function
    ReDim units(1 To Len(wording))
    For i = 1 To Len(wording)
        ' AscW is negative in the upper half of its range.
        units(i) = CStr(AscW(Mid$(wording, i, 1)) And 65535)
    Next i
    XfEncodeText = Join(units, ".")
End Function

Public Function XfDecodeTable(ByVal reply As String) As Variant
    Dim tokens() As String, table() As Variant, columnCount As Long, position As Long
    If Right$(reply, Len(END_MARK)) <> END_MARK Then XfRaise XF_TEXT_SCRIPT_REFUSED, 0, Left$(reply, 40)
    tokens = Split(Left$(reply, Len(reply) - Len(END_MARK)), ",")
    columnCount = Val(tokens(1))
    ReDim table(0 To Val(tokens(0)) - 1, 0 To columnCount - 1)
    For position = 0 To UBound(tokens) - 2
        table(position \ columnCount, position Mod columnCount) = XfDecodeCell(tokens(position + 2))
    Next position
    XfDecodeTable = table
End Function

Private Function XfDecodeCell(ByVal token As String) As Variant
    Dim content As String
    content = Mid$(token, 2)
    Select Case Left$(token, 1)
        Case "n"
            XfDecodeCell = Val(content)
        Case "s"
            XfDecodeCell = XfDecodeText(content)
        Case "b"
            XfDecodeCell = (content = "1")
        Case "d"
            XfDecodeCell = CDate(Val(content))
    End Select
End Function

Private Function XfDecodeText(ByVal content As String) As String
    Dim units() As String, i As Long
    If content = "" Then Exit Function
    units = Split(content, ".")
    For i = 0 To UBound(units)
        units(i) = ChrW(CLng(units(i)))
    Next i
    XfDecodeText = Join(units, "")
End Function
