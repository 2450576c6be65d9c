Option Explicit
Option Private Module

' The functions' help in the function wizard.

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
    ' Mac is 1 on a Mac, and Not 1 is true as well. So a branch for Windows is always an #Else.
    #If Mac Then
        ' MacroOptions takes no help for arguments there.
    #Else
        Dim helps() As String, i As Long
        ReDim helps(1 To argumentCount)
        For i = 1 To argumentCount
            helps(i) = XfText(firstRow + i)
        Next i
        Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!" & functionName, Description:=XfText(firstRow), _
            Category:="xlforecast", ArgumentDescriptions:=helps
    #End If
End Sub
