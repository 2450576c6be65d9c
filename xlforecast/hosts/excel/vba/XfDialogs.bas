Option Explicit
Option Private Module

' Messages and questions. VBA's own MsgBox and InputBox show only the system's code page on Windows.

#If Mac Then
#Else
    Private Declare PtrSafe Function MessageBoxW Lib "user32" (ByVal owner As LongPtr, ByVal wording As LongPtr, _
        ByVal title As LongPtr, ByVal style As Long) As Long
#End If

Private Const BOX_TITLE As String = "xlforecast"
' The kinds of answer that Application.InputBox takes, which add up.
Private Const ANSWER_NUMBER As Long = 1
Private Const ANSWER_TEXT As Long = 2
Private Const ANSWER_CELLS As Long = 8

Public Sub XfTell(ByVal message As String)
    Dim title As String
    title = BOX_TITLE
    #If Mac Then
        MsgBox message, vbExclamation, title
    #Else
        On Error Resume Next
        MessageBoxW Application.Hwnd, StrPtr(message), StrPtr(title), vbExclamation
        ' A rule of Defender's can forbid declared calls.
        If Err.Number <> 0 Then MsgBox message, vbExclamation, title
        Err.Clear
    #End If
End Sub

' No text if the user cancels. Python keeps the question within this box's 255 characters.
Public Function XfAsk(ByVal question As String, ByVal suggested As String) As String
    Dim answer As Variant
    answer = Application.InputBox(Prompt:=question, Title:=BOX_TITLE, Default:=suggested, Type:=ANSWER_TEXT)
    If VarType(answer) = vbString Then XfAsk = answer
End Function

' The sheet's name and each area that the user points at, or a number, or Empty if the user cancels.
Public Function XfAskCells(ByVal question As String, ByVal orNumber As Boolean) As Variant
    Dim answer As Variant, found As New Collection
    Do
        ' Inside an array a range stays a range, and anything else needs no Set.
        answer = Array(Application.InputBox(Prompt:=question, Title:=BOX_TITLE, _
            Type:=ANSWER_CELLS + IIf(orNumber, ANSWER_NUMBER, 0)))
        If Not IsObject(answer(0)) Then
            If VarType(answer(0)) = vbDouble Then XfAskCells = answer(0)
            Exit Function
        End If
        If XfIsInWorkbook(answer(0)) Then Exit Do
        XfTell XfText(XF_TEXT_OTHER_WORKBOOK)
    Loop
    found.Add answer(0).Worksheet.Name
    XfAddAreas found, answer(0)
    XfAskCells = XfAsRow(found)
End Function

Public Sub XfShowProgress(ByVal progress As String)
    If progress = "" Then Application.StatusBar = False Else Application.StatusBar = progress
End Sub

Public Sub XfOpenWizard()
    On Error GoTo refused
    Application.Dialogs(xlDialogFunctionWizard).Show
    Exit Sub
refused:
    XfTell XfText(XF_TEXT_NO_CELL)
End Sub
