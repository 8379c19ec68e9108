name: book

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python run.py book
      # With CI set a skip fails, and the labs must skip here: the runner has no PhysioNet records.
      - run: env -u CI python run.py test
      - run: python run.py pdf
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  # A failure here marks the run as failed, but does not hold back the site.
  other-systems:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: python run.py book
      - run: env -u CI python run.py test

  other-versions:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: | # the last is the default
            3.14
            3.11
      - run: python run.py setup
      - run: .venv/bin/python -m scripts.wheels
      - run: env -u CI .venv/bin/python -m scripts.other_versions

  publish:
    if: github.event_name == 'push'
    needs: build
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5
