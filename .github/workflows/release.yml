# This workflow has never been run.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: pip install -e ".[dev]"
      - run: pytest -n auto --slow
        env:
          # There is no LibreOffice, Wine or reference data here, so their tests must skip and not fail.
          CI: ""

  installer:
    needs: tests
    runs-on: ubuntu-latest
    env:
      ARCHIVE: https://www.python.org/ftp/python/3.11.9/python-3.11.9-embed-amd64.zip
      SHA256: 009d6bf7e3b2ddca3d784fa09f90fe54336d5b60f0e0f305c37f400bf83cfd3b
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: sudo apt-get update && sudo apt-get install -y nsis
      - run: pip install -e ".[dev]"
      - run: curl --fail --location --output embeddable.zip "$ARCHIVE"
      - run: echo "$SHA256  embeddable.zip" | sha256sum --check
      - run: python -m tools.windows_installer --python embeddable.zip -o xlforecast-setup.exe
      - uses: actions/upload-artifact@v4
        with:
          name: xlforecast-setup
          path: xlforecast-setup.exe
          if-no-files-found: error

  check-installer:
    needs: installer
    runs-on: windows-latest
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: xlforecast-setup
      - name: Install, which ends with the installer's own check-up
        shell: pwsh
        run: |
          $setup = Start-Process .\xlforecast-setup.exe -ArgumentList "/S /D=$env:RUNNER_TEMP\xlforecast" -PassThru -Wait
          exit $setup.ExitCode
      - name: Call a function through the DLL and the server, and write the sample reports
        shell: cmd
        run: |
          call "%RUNNER_TEMP%\xlforecast\xlforecast.cmd" doctor excel || exit /b 1
          call "%RUNNER_TEMP%\xlforecast\xlforecast.cmd" demo || exit /b 1
      - name: Uninstall
        shell: pwsh
        run: |
          Start-Process "$env:RUNNER_TEMP\xlforecast\uninstall-xlforecast.exe" -ArgumentList "/S" -Wait
          if (Test-Path "$env:APPDATA\Microsoft\Excel\XLSTART\xlforecast.xlam") { throw "The add-in was left behind." }

  publish:
    needs: [tests, installer, check-installer]
    if: github.ref_type == 'tag'
    runs-on: ubuntu-latest
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: xlforecast-setup
      - run: gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
      - run: gh release upload "$GITHUB_REF_NAME" xlforecast-setup.exe --clobber
