Option Explicit
Option Private Module

' Calls Python. Nothing from a workbook is ever made part of a command.

' An error whose description is a whole message for the user.
Public Const XF_FAULT As Long = 1000
Public Const XF_ESC_PRESSED As Long = 18

Private Const BRIDGE_MODULE As String = "xlforecast.hosts.excel.bridge"
' Well below the longest command line.
Private Const LONGEST_PART As Long = 60000

Private lastFailure As String

' The result is a table, counted from 0.
Public Function XfCallPython(ByVal callName As String, ByVal given As Variant) As Variant
    #If Mac Then
        XfCallPython = XfDecodeTable(XfSendInParts(XfEncodeRequest(callName, given)))
    #Else
        On Error GoTo failed
        XfCallPython = XfAsTable(XLPy.CallUDF(BRIDGE_MODULE, callName, given))
        Exit Function
failed:
        XfRaise XF_TEXT_NO_PYTHON, Err.Number, Err.Description
    #End If
End Function

Public Sub XfRaise(ByVal textRow As Long, ByVal cause As Long, ByVal detail As String)
    If cause = XF_ESC_PRESSED Then Err.Raise XF_ESC_PRESSED
    lastFailure = detail
    Err.Raise XF_FAULT, "xlforecast", XfText(textRow) & " (" & XfCause(detail) & ")"
End Sub

' All of the last failure's text, for the check-up's sheet.
Public Function XfLastFailure() As String
    XfLastFailure = lastFailure
End Function

' A failure's lines, without those that would crowd out its cause: a traceback's frames, and the DLL's command line.
Private Function XfCause(ByVal detail As String) As String
    Dim part As Variant, kept As String
    For Each part In Split(Replace(detail, vbCr, vbLf), vbLf)
        If Left$(part, Len("Command:")) = "Command:" Then Exit For
        If part <> "" And Left$(part, 2) <> "  " Then kept = kept & " " & Trim$(part)
    Next part
    XfCause = Trim$(Replace(kept, "Traceback (most recent call last): ", ""))
End Function

#If Mac Then

Private Function XfSendInParts(ByVal request As String) As String
    Dim start As Long
    start = 1
    Do While Len(request) - start >= LONGEST_PART
        XfLaunch IIf(start = 1, "first:", "more:") & Mid$(request, start, LONGEST_PART)
        start = start + LONGEST_PART
    Loop
    XfSendInParts = XfLaunch(IIf(start = 1, "whole:", "last:") & Mid$(request, start))
End Function

Private Function XfLaunch(ByVal part As String) As String
    Dim reply As String, faultAt As Long
    On Error GoTo refused
    reply = AppleScriptTask("xlforecast.applescript", "XfLaunch", part)
    On Error GoTo 0
    faultAt = InStr(reply, "fault:")
    If faultAt > 0 Then XfRaise XF_TEXT_NO_PYTHON, 0, Mid$(reply, faultAt + Len("fault:"))
    XfLaunch = reply
    Exit Function
refused:
    XfRaise XF_TEXT_SCRIPT_REFUSED, Err.Number, Err.Description
End Function

#Else

' xlwings returns one cell as a value, one row as a flat array, and the rest as a table.
Private Function XfAsTable(ByVal result As Variant) As Variant
    Dim table() As Variant, j As Long
    If Not IsArray(result) Then result = Array(result)
    If XfIsTable(result) Then
        XfAsTable = result
        Exit Function
    End If
    ReDim table(0 To 0, 0 To UBound(result))
    For j = 0 To UBound(result)
        table(0, j) = result(j)
    Next j
    XfAsTable = table
End Function

#End If
