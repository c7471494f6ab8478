# Builds the wheels and archives of a tagged release, and keeps them with the workflow's run.
# It publishes nothing.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v7
        with: { persist-credentials: false }
      - uses: actions/setup-python@v7
        with:
          python-version: "3.12"
      - name: Build the wheel and the archive
        run: |
          rustup toolchain install 1.95 --profile minimal
          RUSTUP_TOOLCHAIN=1.95 scripts/release
      - name: Test the installed wheel
        run: |
          python -m pip install pytest target/dist/*.whl
          python -m pytest --override-ini pythonpath=
      - uses: actions/upload-artifact@v7
        with:
          name: flow-${{ matrix.system }}
          path: target/dist/
          if-no-files-found: error
