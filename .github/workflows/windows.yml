# Builds and checks the release for Windows. docs/install.md says what has been run.
name: Windows release

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    runs-on: windows-2022
    timeout-minutes: 150
    steps:
      - name: Keep line endings as they are committed
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      # On Windows this action installs python.org's own build.
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
          architecture: x64
      - name: Install NSIS
        run: |
          choco install nsis --yes --no-progress
          Add-Content $env:GITHUB_PATH "${env:ProgramFiles(x86)}\NSIS"
      - name: Build the archive and the installer
        run: python packaging/build
      - name: Install what the check needs
        run: python -m pip install pypdf
      - name: Install, use and uninstall
        run: python -X utf8 packaging/check_windows.py
      - name: Keep the packages
        uses: actions/upload-artifact@v4
        with:
          name: damperstudio-windows
          path: dist/
          if-no-files-found: error
      - name: Keep the screenshot and the report
        if: always()
        uses: actions/upload-artifact@v4
        with:
          name: checked
          path: build/checked/
          if-no-files-found: ignore

  test:
    runs-on: windows-2022
    timeout-minutes: 120
    steps:
      - name: Keep line endings as they are committed
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
          architecture: x64
      - name: Run the tests
        run: python packaging/launch.py test
