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
    Dim interpreter As String, consoleSwitch As String
    interpreter = GetConfig("INTERPRETER_WIN")
    If Not FileExists(interpreter) Then Err.Raise 1000, Description:=GetConfigFilePath()
    If LCase$(GetConfig("SHOW CONSOLE")) = "true" Then consoleSwitch = "/showconsole"
    ' ComSpec is a full path: a bare cmd.exe would be looked for in the current folder first.
    XLPyCommand = Environ$("ComSpec") & " " & consoleSwitch & " /C """"" & interpreter & """ " & XF_PYTHON_FLAGS & _
        " -c ""import xlwings; xlwings.serve('$(CLSID)')"""""
End Function
