# Runs `cargo xtask nightly`, which keeps its history on a branch, and publishes the report.
# In the repository's settings, set the source of GitHub Pages to "GitHub Actions".
name: Nightly

on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:
    inputs:
      accept:
        description: To accept this run's changes as the new standard, say why
        type: string

concurrency: nightly

permissions: {}

jobs:
  measure:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    permissions:
      contents: write
    outputs:
      report: ${{ steps.upload.outcome }}
    steps:
      # Tonight's build is timed against that of an earlier commit, which is built again.
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0
      - run: rustup update stable
      - run: >-
          cargo xtask nightly --out reports/nightly --branch nightly-history
          --summary "$GITHUB_STEP_SUMMARY" ${ACCEPT:+"--accept=$ACCEPT"}
        env:
          ACCEPT: ${{ inputs.accept }}
      # A regression fails the step above, and is when the report is wanted most.
      - id: upload
        if: ${{ !cancelled() && hashFiles('reports/nightly/index.html') != '' }}
        uses: actions/upload-pages-artifact@v5
        with:
          path: reports/nightly

  publish:
    needs: measure
    if: ${{ !cancelled() && needs.measure.outputs.report == 'success' }}
    runs-on: ubuntu-latest
    permissions:
      id-token: write
      pages: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5
