Option Explicit
Option Private Module

' Texts are on the add-in's sheet, because VBA source cannot hold Russian on every system.

Private Const RUSSIAN As Long = 1049
Private Const INTERFACE_LANGUAGE As Long = 2

Public Function XfLanguage() As String
    Static known As String
    Dim host As Object
    If known = "" Then
        known = "en"
        Set host = Application
        On Error Resume Next
        #If Mac Then
            known = IIf(host.LocalizedLanguage = RUSSIAN, "ru", "en")
        #Else
            known = IIf(host.LanguageSettings.LanguageID(INTERFACE_LANGUAGE) = RUSSIAN, "ru", "en")
        #End If
        On Error GoTo 0
    End If
    XfLanguage = known
End Function

Public Function XfText(ByVal textRow As Long) As String
    XfText = ThisWorkbook.Worksheets(1).Cells(textRow, IIf(XfLanguage() = "ru", 2, 1)).Value
End Function
