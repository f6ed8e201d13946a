name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    # .ci/run installs Debian's packages, as root.
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v4
        with:
          # Some tests build an earlier release from the history.
          fetch-depth: 0
      # The checkout belongs to the runner's user, and git refuses another user's repository.
      - run: git config --global --add safe.directory '*'
      - run: .ci/run

  smoke:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        # The oldest and the newest Kubernetes that the library supports.
        kubernetes: [v1.29.14, v1.34.0]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
          cache: npm
      - run: npm ci
      - uses: helm/kind-action@v1
        with:
          version: v0.30.0
          cluster_name: kind
          config: .ci/kind.yaml
          node_image: kindest/node:${{ matrix.kubernetes }}
          kubectl_version: ${{ matrix.kubernetes }}
      - run: npm run test:smoke
