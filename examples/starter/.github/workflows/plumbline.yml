# Checks each change, and shows what a pull request would do. It needs no secret and contacts no device.
# Set the repository variable PLUMBLINE_PACKAGE to where your Plumbline package is: the URL of the
# file that `npm pack` makes, or its name in your registry.
name: plumbline
on:
  pull_request:
  push:
    branches-ignore: [plumbline/status]
permissions:
  contents: read
jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with: {fetch-depth: 0, persist-credentials: false}
      - uses: actions/setup-node@v4
        with: {node-version: 20}
      - run: npm install --global "${PACKAGE:?set the repository variable PLUMBLINE_PACKAGE}"
        env:
          PACKAGE: ${{ vars.PLUMBLINE_PACKAGE }}
      - run: plumbline validate
      - run: plumbline test
      - if: github.event_name == 'pull_request'
        run: plumbline plan --from "$BASE"
        env:
          BASE: ${{ github.event.pull_request.base.sha }}
