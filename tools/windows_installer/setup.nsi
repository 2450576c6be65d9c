; Each version goes into a new numbered folder. The one before it is removed only when the new one is set up.

; 64-bit Wine runs only a 64-bit installer. NSIS for Windows can make only a 32-bit one, which does the same.
!if /FileExists "${NSISDIR}/Stubs/lzma_solid-amd64-unicode"
  Target amd64-unicode
!else
  Unicode true
!endif
ManifestDPIAware true
RequestExecutionLevel user
AllowSkipFiles off
!if ${COMPRESS}
  SetCompressor /SOLID lzma
  SetCompressorDictSize 64
!else
  SetCompress off
!endif

!include MUI2.nsh
!include LogicLib.nsh
!include x64.nsh

!define ENTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\xlforecast"
!define MENU "$SMPROGRAMS\xlforecast"
!define LAUNCHER "xlforecast.cmd"
!define UNINSTALLER "uninstall-xlforecast.exe"
!define SET_UP "-m xlforecast.cli.bundled"
; Exit statuses. The last is also that of SET_UP, when it has a fault to show.
!define NOT_INSTALLED 2
!define FAULTS 3

Name "xlforecast"
BrandingText "xlforecast ${VERSION}"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\xlforecast"
InstallDirRegKey HKCU "${ENTRY}" InstallLocation
ShowInstDetails show

Var Program        ; this version's folder
Var Unfinished     ; the same, until it is set up
Var Earlier        ; the earlier version's, if any
Var Status
Var Faults

!define MUI_WELCOMEPAGE_TEXT "$(Welcome)"
!define MUI_FINISHPAGE_TEXT "$(Finished)"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!include texts.nsh

!macro Shared un
  Function ${un}WaitForSpreadsheets
    ${Do}
      FindWindow $0 "XLMAIN"
      FindWindow $1 "SALFRAME"
      ${If} $0 = 0
      ${AndIf} $1 = 0
        Return
      ${EndIf}
      MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "$(CloseSpreadsheet)" /SD IDCANCEL IDRETRY +3
      SetErrorLevel ${NOT_INSTALLED}
      Quit
    ${Loop}
  FunctionEnd

  ; Runs the action $1 with the Python in the folder $0. Shows what it says, and sets Status and Faults.
  Function ${un}SetUp
    InitPluginsDir
    SetDetailsPrint none
    Delete "$PLUGINSDIR\said.txt"
    SetDetailsPrint both
    nsExec::Exec '"$0\python.exe" ${SET_UP} $1 $(Code) "$PLUGINSDIR\said.txt"'
    Pop $Status
    StrCpy $Faults ""
    ClearErrors
    FileOpen $2 "$PLUGINSDIR\said.txt" r
    ${DoUntil} ${Errors}
      FileReadUTF16LE $2 $3
      StrCpy $3 $3 -1
      StrCpy $4 $3 2
      ${If} $4 == "!!"
        StrCpy $3 $3 "" 3
        StrCpy $Faults "$Faults$\n$\n$3"
      ${EndIf}
      DetailPrint $3
    ${Loop}
    FileClose $2
  FunctionEnd

  ; Deletes from the folder $0 what its manifest lists, and nothing else.
  Function ${un}RemoveProgram
    DetailPrint "$(Removing)"
    SetDetailsPrint none
    SetOutPath $TEMP
    FileOpen $1 "$0\${MANIFEST}" r
    ${Do}
      FileRead $1 $2
      StrCpy $2 $2 -1
      StrCpy $3 $2 1 -1
      ${If} $2 == ""
        ${Break}
      ${ElseIf} $3 == "\"
        RMDir "$0\$2"
      ${Else}
        Delete "$0\$2"
      ${EndIf}
    ${Loop}
    FileClose $1
    Delete "$0\${MANIFEST}"
    RMDir $0
    SetDetailsPrint both
  FunctionEnd

  ; Removes the registered version, and all that leads to it.
  Function ${un}RemoveRegistered
    ReadRegStr $0 HKCU "${ENTRY}" Program
    ${If} $0 == ""
      Return
    ${EndIf}
    Call ${un}RemoveProgram
    ${For} $1 1 3
      ReadRegStr $0 HKCU "${ENTRY}" "Shortcut$1"
      Delete "${MENU}\$0.lnk"
    ${Next}
    RMDir "${MENU}"
    ReadRegStr $0 HKCU "${ENTRY}" InstallLocation
    Delete "$0\${LAUNCHER}"
    Delete "$0\${UNINSTALLER}"
    RMDir $0
    DeleteRegKey HKCU "${ENTRY}"
  FunctionEnd
!macroend
!insertmacro Shared ""
!insertmacro Shared "un."

Function .onInit
  ${IfNot} ${RunningX64}
    MessageBox MB_ICONSTOP "$(Needs64)" /SD IDOK
    Abort
  ${EndIf}
  !define MUI_LANGDLL_ALLLANGUAGES
  !define MUI_LANGDLL_WINDOWTITLE "xlforecast"
  !define MUI_LANGDLL_INFO "Language / Язык"
  !insertmacro MUI_LANGDLL_DISPLAY
FunctionEnd

Function un.onInit
  ReadRegStr $LANGUAGE HKCU "${ENTRY}" Language
FunctionEnd

; NSIS comes here after any Abort, its own included, as when the disk fills.
Function .onInstFailed
  ${If} $Unfinished != ""
    StrCpy $0 $Unfinished
    Call RemoveProgram
    RMDir $INSTDIR
  ${EndIf}
  SetErrorLevel ${NOT_INSTALLED}
FunctionEnd

!macro GiveUp reason
  MessageBox MB_ICONSTOP "$(NothingChanged)${reason}" /SD IDOK
  Abort
!macroend

!macro Shortcut number name target arguments
  CreateShortcut "${MENU}\${name}.lnk" "${target}" '${arguments}'
  WriteRegStr HKCU "${ENTRY}" "Shortcut${number}" "${name}"
!macroend

Section
  Call WaitForSpreadsheets
  ReadRegStr $Earlier HKCU "${ENTRY}" Program
  StrCpy $R0 0
  ${Do}
    IntOp $R0 $R0 + 1
    StrCpy $Program "$INSTDIR\xlforecast-$R0"
    ${If} $Program != $Earlier
    ${AndIfNot} ${FileExists} $Program
      ${Break}
    ${EndIf}
  ${Loop}

  StrCpy $Unfinished $Program
  DetailPrint "$(Copying)"
  SetDetailsPrint none
  ClearErrors
  SetOutPath $Program
  ${IfNot} ${Errors}
    ; The manifest first, so that a copy that breaks off can be removed.
    File "${PAYLOAD}/${MANIFEST}"
    File /r "${PAYLOAD}/*"
  ${EndIf}
  SetDetailsPrint both
  ${If} ${Errors}
    !insertmacro GiveUp "$\n$\n$(CannotCopy)"
  ${EndIf}

  StrCpy $0 $Program
  StrCpy $1 try
  Call SetUp
  ${If} $Status != 0
    !insertmacro GiveUp "$\n$\n$(CannotRun)"
  ${EndIf}
  StrCpy $1 install
  Call SetUp
  StrCpy $R1 $Faults
  ${If} $Status != 0
  ${AndIf} $Status != ${FAULTS}
  ${AndIf} ${FileExists} "$Earlier\${MANIFEST}"
    ; One spreadsheet may already point at the new folder.
    StrCpy $0 $Earlier
    Call SetUp
    !insertmacro GiveUp $R1
  ${EndIf}

  StrCpy $Unfinished ""
  Call RemoveRegistered
  SetDetailsPrint none
  FileOpen $0 "$INSTDIR\${LAUNCHER}" w
  FileWrite $0 '@"%~dp0xlforecast-$R0\python.exe" -m xlforecast %*$\r$\n'
  FileClose $0
  WriteUninstaller "$INSTDIR\${UNINSTALLER}"
  WriteRegStr HKCU "${ENTRY}" DisplayName "xlforecast"
  WriteRegStr HKCU "${ENTRY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${ENTRY}" InstallLocation $INSTDIR
  WriteRegStr HKCU "${ENTRY}" Program $Program
  WriteRegStr HKCU "${ENTRY}" Language $LANGUAGE
  WriteRegStr HKCU "${ENTRY}" UninstallString '"$INSTDIR\${UNINSTALLER}"'
  WriteRegStr HKCU "${ENTRY}" QuietUninstallString '"$INSTDIR\${UNINSTALLER}" /S'
  WriteRegDWORD HKCU "${ENTRY}" EstimatedSize ${KILOBYTES}
  WriteRegDWORD HKCU "${ENTRY}" NoModify 1
  WriteRegDWORD HKCU "${ENTRY}" NoRepair 1

  ; A shortcut starts in the folder that was set last.
  SetOutPath $DOCUMENTS
  CreateDirectory "${MENU}"
  !insertmacro Shortcut 1 "$(Templates)" "$Program\python.exe" '${SET_UP} templates $(Code) "$DOCUMENTS\xlforecast"'
  !insertmacro Shortcut 2 "$(CheckUp)" "$SYSDIR\cmd.exe" '/C ""$INSTDIR\${LAUNCHER}" --lang $(Code) doctor & pause"'
  !insertmacro Shortcut 3 "$(Prompt)" "$SYSDIR\cmd.exe" '/K set "PATH=$INSTDIR;%PATH%"'
  SetDetailsPrint both

  StrCpy $0 $Program
  StrCpy $1 doctor
  Call SetUp
  ; A refusal to set up says more than the check-up's "not installed".
  ${If} $R1 != ""
    StrCpy $Faults $R1
  ${EndIf}
  ${If} $Faults != ""
  ${OrIf} $Status != 0
    MessageBox MB_ICONEXCLAMATION "$(HasFaults)$Faults" /SD IDOK
    SetErrorLevel ${FAULTS}
  ${EndIf}
SectionEnd

Section Uninstall
  Call un.WaitForSpreadsheets
  ReadRegStr $0 HKCU "${ENTRY}" Program
  StrCpy $1 uninstall
  Call un.SetUp
  ${If} $Faults != ""
    MessageBox MB_ICONEXCLAMATION $Faults /SD IDOK
    SetErrorLevel ${FAULTS}
    Abort
  ${EndIf}
  Call un.RemoveRegistered
SectionEnd
