Option Explicit
Option Private Module

' Calls Python, and turns its results into cells. Nothing from a workbook is ever made part of a command.

Public Const XF_MODULE As String = "xlforecast.hosts.excel.bridge"

Public Function XfLanguage() As String
    Static known As String
    Dim host As Object
    If known = "" Then
        known = "en"
        Set host = Application
        On Error Resume Next
        #If Mac Then
            known = IIf(host.LocalizedLanguage = 1049, "ru", "en")
        #Else
            known = IIf(host.LanguageSettings.LanguageID(2) = 1049, "ru", "en")
        #End If
        On Error GoTo 0
    End If
    XfLanguage = known
End Function

' Texts are on the add-in's sheet, because VBA source cannot hold Russian on every system.
Public Function XfText(ByVal textRow As Long) As String
    XfText = ThisWorkbook.Worksheets(1).Cells(textRow, IIf(XfLanguage() = "ru", 2, 1)).Value
End Function

Public Function XfEvaluate(ByVal functionName As String, ByVal given As Variant) As Variant
    #If Mac Then
        XfEvaluate = XfRefusal(XfText(XF_TEXT_NO_FUNCTIONS))
    #Else
        On Error GoTo failed
        XfEvaluate = XfCells(XLPy.CallUDF(XF_MODULE, functionName, given))
        Exit Function
failed:
        XfEvaluate = XfRefusal(Left$(XfText(XF_TEXT_NO_PYTHON) & " " & Err.Description, 255))
    #End If
End Function

Private Function XfRefusal(ByVal reason As String) As Variant
    Dim shown(0 To 1, 0 To 0) As Variant
    shown(0, 0) = CVErr(2015)
    shown(1, 0) = reason
    XfRefusal = shown
End Function

' An argument as plain values. A whole column or row ends where the sheet's data end.
Public Function XfValue(ByVal given As Variant) As Variant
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
    XfValue = source.Resize(rowCount, columnCount).Value
End Function

Private Function XfClamp(ByVal wanted As Long, ByVal most As Long) As Long
    XfClamp = IIf(wanted < 1, 1, IIf(wanted > most, most, wanted))
End Function

' xlwings returns one cell as a value, one row as a flat array, and the rest as a table.
Private Function XfCells(ByVal result As Variant) As Variant
    Dim i As Long, j As Long, lastColumn As Long
    If Not IsArray(result) Then
        XfCells = XfCell(result)
        Exit Function
    End If
    lastColumn = -1
    On Error Resume Next
    lastColumn = UBound(result, 2)
    On Error GoTo 0
    For i = LBound(result, 1) To UBound(result, 1)
        If lastColumn < 0 Then
            result(i) = XfCell(result(i))
        Else
            For j = LBound(result, 2) To lastColumn
                result(i, j) = XfCell(result(i, j))
            Next j
        End If
    Next i
    XfCells = result
End Function

Private Function XfCell(ByVal item As Variant) As Variant
    XfCell = item
    If VarType(item) <> vbString Then Exit Function
    Select Case item
        Case "#N/A"
            XfCell = CVErr(2042)
        Case "#VALUE!"
            XfCell = CVErr(2015)
        Case "#NAME?"
            XfCell = CVErr(2029)
    End Select
End Function
