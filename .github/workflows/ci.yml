name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  ci:
    runs-on: ubuntu-latest
    # Debian, because Ubuntu has Chromium only as a snap.
    container: node:20-bookworm
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
        with:
          path: anycurve
          persist-credentials: false
      # The test vectors are kept apart from the code, and their tests fail without them. See docs/releasing.md.
      - if: vars.VECTORS_REPOSITORY != ''
        uses: actions/checkout@v4
        with:
          repository: ${{ vars.VECTORS_REPOSITORY }}
          path: shared/vectors
          persist-credentials: false
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE/anycurve"
      - run: .ci/run
        working-directory: anycurve
