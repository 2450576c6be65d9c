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
      - run: pytest -n auto
        env:
          # There is no LibreOffice, Wine or reference data here, so their tests must skip and not fail.
          CI: ""

  installer:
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
