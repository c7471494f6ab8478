# Runs the parts of .ci/run that need neither the real files nor a cluster.
name: check

on: push

permissions:
  contents: read

concurrency:
  group: check-${{ github.ref }}
  cancel-in-progress: true

jobs:
  lint:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    # The tools are installed from Debian's packages, as root.
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v7
        with: { persist-credentials: false }
      - run: rustup component add clippy rustfmt
      - run: bash .ci/run install lint manual

  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    env:
      RUSTUP_TOOLCHAIN: "1.95"
    steps:
      - uses: actions/checkout@v7
        with: { persist-credentials: false }
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: bash .ci/run test
