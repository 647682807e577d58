name: verify

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  verify:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        debian: [bookworm, trixie, testing] # Coq 8.16, Coq 8.20 and Rocq 9.
    container: debian:${{ matrix.debian }}
    timeout-minutes: 30
    env:
      HEAPBRIDGE_CACHE: build/library
      PIP_CACHE_DIR: build/pip
    steps:
      - name: Install Python and make
        run: |
          apt-get update
          apt-get install -y --no-install-recommends ca-certificates git make python3-venv

      - uses: actions/checkout@v4

      # All that heapbridge stores is keyed by content, so any earlier cache is safe to start from.
      - uses: actions/cache/restore@v4
        id: cache
        with:
          path: build
          key: heapbridge-${{ matrix.debian }}-${{ github.sha }}-${{ github.run_attempt }}
          restore-keys: heapbridge-${{ matrix.debian }}-

      - name: Install Coq and heapbridge
        run: mkdir -p "$PIP_CACHE_DIR" && make setup

      - name: Verify, and annotate the specs
        run: make verify FLAGS="--format github"

      - name: Put the conditions on the summary page
        if: ${{ !cancelled() }}
        continue-on-error: true
        run: make --silent verify FLAGS="--format markdown" >> "$GITHUB_STEP_SUMMARY"

      # A run with a failed proof has still compiled the library and proved the rest.
      - uses: actions/cache/save@v4
        if: ${{ !cancelled() }}
        with:
          path: build
          key: ${{ steps.cache.outputs.cache-primary-key }}
