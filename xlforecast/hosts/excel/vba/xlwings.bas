' These two stand in for xlwings' own, which take settings from the active workbook and its folder, put that folder
' on the import path, and splice the workbook's name into a command line.

Function GetConfig(configKey As String, Optional default As String = "") As Variant
    Dim configValue As String
    If GetConfigFromFile(GetConfigFilePath(), configKey, configValue) Then
        GetConfig = configValue
    Else
        GetConfig = default
    End If
End Function

Function XLPyCommand()
    Dim interpreter As String, consoleSwitch As String, folders As String, folderName As Variant
    interpreter = GetConfig("INTERPRETER_WIN")
    If Not FileExists(interpreter) Then Err.Raise 1000, Description:=IIf(interpreter = "", GetConfigFilePath(), interpreter)
    If LCase$(GetConfig("SHOW CONSOLE")) = "true" Then consoleSwitch = "/showconsole"
    ' The DLL can garble non-Latin letters in the environment, and pywin32 does not start without a real TEMP.
    For Each folderName In Array("TEMP", "TMP", "USERPROFILE", "APPDATA", "LOCALAPPDATA")
        folders = folders & "set """ & folderName & "=" & Environ$(CStr(folderName)) & """&& "
    Next folderName
    ' ComSpec is a full path: a bare cmd.exe would be looked for in the current folder first.
    ' /D skips the user's AutoRun command, which may end cmd. `doctor` builds the same line, in server_check.py.
    XLPyCommand = Environ$("ComSpec") & " " & consoleSwitch & " /D /C """ & folders & """" & interpreter & """ " & _
        XF_PYTHON_FLAGS & " -c ""import xlwings; xlwings.serve('$(CLSID)')"""""
End Function
