; The installer for Windows: for one user, with no administrator.
; build_installer.py defines FILES, REMOVALS, SETUP, VERSION, KILOBYTES and COMPRESSOR.

Target amd64-unicode
SetCompressor ${COMPRESSOR}
RequestExecutionLevel user
ManifestDPIAware true
Name "LGP"
BrandingText "LGP ${VERSION}"
OutFile "${SETUP}"

!include FileFunc.nsh
!include LogicLib.nsh
!include MUI2.nsh

!define ENTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\LGP"
!define MENU "$SMPROGRAMS\LGP"
!define PYTHON "$INSTDIR\runtime\python.exe"
!define IN_USE 3
!define NO_ADDIN 4

InstallDir "$LOCALAPPDATA\Programs\LGP"
InstallDirRegKey HKCU "${ENTRY}" "InstallLocation"

!define MUI_FINISHPAGE_TEXT "Start Excel: it has an LGP tab. Press New from template, then Solve.$\r$\n$\r$\nIf anything does not work, run LGP check-up from the Start menu."
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE "English"

; Excel holds the add-in, and a running Python its own files. Nothing is changed until both end.
!macro WaitUntilFree folder
  ${Do}
    StrCpy $1 ""
    ${If} ${FileExists} "${folder}\runtime\python.exe"
      ClearErrors
      FileOpen $0 "${folder}\runtime\python.exe" a
      ${If} ${Errors}
        StrCpy $1 "LGP is still running. Close Excel, LibreOffice and any LGP terminal"
      ${Else}
        FileClose $0
      ${EndIf}
    ${EndIf}
    FindWindow $0 "XLMAIN"
    ${If} $0 <> 0
      StrCpy $1 "Excel is open. Save your work and close it"
    ${EndIf}
    ${If} $1 == ""
      ${Break}
    ${EndIf}
    ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "$1, then press Retry." /SD IDCANCEL IDCANCEL`
      SetErrorLevel ${IN_USE}
      Quit
    ${EndIf}
  ${Loop}
!macroend

Section
  ReadRegStr $2 HKCU "${ENTRY}" "InstallLocation"
  ${If} $2 == ""
    StrCpy $2 $INSTDIR
  ${EndIf}
  !insertmacro WaitUntilFree $2
  ; An older copy goes first, since two releases of a library cannot share a folder.
  ${If} ${FileExists} "$2\uninstall-lgp.exe"
    DetailPrint "Removing the older copy"
    ExecWait '"$2\uninstall-lgp.exe" /S /UPGRADE _?=$2'
    Delete "$2\uninstall-lgp.exe"
    RMDir $2
  ${EndIf}

  ; The uninstaller comes before the files, so that it can also remove an interrupted copy.
  SetOutPath $INSTDIR
  WriteUninstaller "$INSTDIR\uninstall-lgp.exe"
  WriteRegStr HKCU "${ENTRY}" "DisplayName" "LGP"
  WriteRegStr HKCU "${ENTRY}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKCU "${ENTRY}" "InstallLocation" $INSTDIR
  WriteRegStr HKCU "${ENTRY}" "UninstallString" '"$INSTDIR\uninstall-lgp.exe"'
  WriteRegStr HKCU "${ENTRY}" "QuietUninstallString" '"$INSTDIR\uninstall-lgp.exe" /S'
  WriteRegDWORD HKCU "${ENTRY}" "EstimatedSize" ${KILOBYTES}
  WriteRegDWORD HKCU "${ENTRY}" "NoModify" 1
  WriteRegDWORD HKCU "${ENTRY}" "NoRepair" 1
  SetDetailsPrint textonly
  File /r "${FILES}"
  SetDetailsPrint both

  SetOutPath $DOCUMENTS ; where the shortcuts start
  CreateDirectory "${MENU}"
  CreateShortcut "${MENU}\LGP check-up.lnk" "$INSTDIR\terminal.cmd" "lgp doctor"
  CreateShortcut "${MENU}\LGP terminal.lnk" "$INSTDIR\terminal.cmd"

  DetailPrint "Adding LGP to Excel"
  nsExec::ExecToStack /TIMEOUT=300000 '"${PYTHON}" -m lgp_addin.install.bundled add "$2"'
  Pop $0
  Pop $1
  ${If} $0 != "0"
    MessageBox MB_OK|MB_ICONEXCLAMATION "LGP is installed, but could not be added to Excel.$\r$\n$\r$\n$1" /SD IDOK
    SetErrorLevel ${NO_ADDIN}
    Abort
  ${EndIf}
SectionEnd

Section Uninstall
  !insertmacro WaitUntilFree $INSTDIR
  ${GetParameters} $0
  ClearErrors
  ${GetOptions} $0 "/UPGRADE" $1
  ${If} ${Errors}
    nsExec::ExecToLog /TIMEOUT=300000 '"${PYTHON}" -m lgp_addin.install.bundled remove "$INSTDIR"'
    Pop $0
  ${EndIf}
  SetOutPath $TEMP
  SetDetailsPrint textonly
  !include "${REMOVALS}"
  SetDetailsPrint both
  Delete "${MENU}\LGP check-up.lnk"
  Delete "${MENU}\LGP terminal.lnk"
  RMDir "${MENU}"
  DeleteRegKey HKCU "${ENTRY}"
  Delete "$INSTDIR\uninstall-lgp.exe"
  RMDir $INSTDIR ; which leaves a folder that still holds anything
SectionEnd
