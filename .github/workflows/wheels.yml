name: Wheels

on:
  push:
    tags: ["v*"]
  pull_request:
    paths: [wheels/**, pyproject.toml, CMakeLists.txt, cpp/cmake/**, .github/workflows/wheels.yml]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  wheels:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2022]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: python -m pip install cibuildwheel==4.4.0
      - run: python -m cibuildwheel --config-file wheels/cibuildwheel.toml --output-dir wheelhouse
      - uses: actions/upload-artifact@v7
        with:
          name: wheels-${{ matrix.os }}
          path: wheelhouse/*.whl

  sdist:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          # The last is the default; the first is for the lowest dependencies.
          python-version: |
            3.10
            3.13
      - run: sudo apt-get update && sudo apt-get install --yes qemu-user
      - run: wheels/build-and-check
      - uses: actions/upload-artifact@v7
        with:
          name: sdist
          path: wheelhouse/*.tar.gz
