; The Windows installer, for the current user, so that it needs no administrator. It has run only under Wine.
; packaging/build compiles it with NSIS 3, and defines VERSION, PROGRAM (the folder), ICON and OUT.
Unicode true
Name "Damper Studio ${VERSION}"
OutFile "${OUT}"
Icon "${ICON}"
InstallDir "$LOCALAPPDATA\Programs\Damper Studio"
RequestExecutionLevel user
SetCompressor /SOLID lzma

!define UNINSTALL "Software\Microsoft\Windows\CurrentVersion\Uninstall\DamperStudio"
!define TYPE "Software\Classes\DamperStudio.Project"
!define WINDOW "$INSTDIR\damperstudio-window.exe"
; Windows has this folder on every user's PATH, so that PATH itself need not be edited.
!define COMMAND "$LOCALAPPDATA\Microsoft\WindowsApps\damperstudio.cmd"

Page instfiles
UninstPage uninstConfirm
UninstPage instfiles

Section
  RMDir /r "$INSTDIR\_internal"
  SetOutPath "$INSTDIR"
  File /r "${PROGRAM}\*"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  CreateShortcut "$SMPROGRAMS\Damper Studio.lnk" "${WINDOW}"

  ; The variable keeps a user's name out of the file, which could not hold every script.
  CreateDirectory "$LOCALAPPDATA\Microsoft\WindowsApps"
  FileOpen $0 "${COMMAND}" w
  FileWrite $0 '@"%LOCALAPPDATA%\Programs\Damper Studio\damperstudio.exe" %*$\r$\n'
  FileClose $0

  WriteRegStr HKCU "Software\Classes\.damper" "" "DamperStudio.Project"
  WriteRegStr HKCU "${TYPE}" "" "Damper Studio project"
  WriteRegStr HKCU "${TYPE}\DefaultIcon" "" '"${WINDOW}",0'
  WriteRegStr HKCU "${TYPE}\shell\open\command" "" '"${WINDOW}" "%1"'
  WriteRegStr HKCU "${UNINSTALL}" "DisplayName" "Damper Studio"
  WriteRegStr HKCU "${UNINSTALL}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL}" "DisplayIcon" "${WINDOW}"
  WriteRegStr HKCU "${UNINSTALL}" "UninstallString" '"$INSTDIR\uninstall.exe"'
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
SectionEnd

; Only what was installed is removed, in case a project has been saved in the folder.
Section "Uninstall"
  RMDir /r "$INSTDIR\_internal"
  Delete "$INSTDIR\damperstudio.exe"
  Delete "${WINDOW}"
  Delete "$INSTDIR\THIRD-PARTY-LICENCES.txt"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\Damper Studio.lnk"
  Delete "${COMMAND}"
  DeleteRegKey HKCU "Software\Classes\.damper"
  DeleteRegKey HKCU "${TYPE}"
  DeleteRegKey HKCU "${UNINSTALL}"
SectionEnd
