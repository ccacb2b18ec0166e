# Checks each change, and shows in one comment what a pull request would do. It contacts no device and runs no Python.
#
# Variable PLUMBLINE_PACKAGE         Your Plumbline package: the URL of the file that `npm pack` makes, or its name.
# Variable PLUMBLINE_SERVER          Optional: the controller's URL, for open alarms and a backtest.
# Secret   PLUMBLINE_BACKTEST_TOKEN  With it: from "plumbline token create ci --role backtest".
#
# A fork's pull request gets no secret and no write token, and its plan is in the job's summary.
# Never change `pull_request` to `pull_request_target`, which would give it both.
name: plumbline
on:
  pull_request:
  push:
    branches-ignore: [plumbline/status]
permissions: {}
concurrency:
  group: plumbline-${{ github.ref }}
  cancel-in-progress: true
env:
  # Forks may not be given variables either. If you take their pull requests, write the package here.
  PACKAGE: ${{ vars.PLUMBLINE_PACKAGE }}
  BACKTEST: 7d
jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    permissions:
      contents: read
    outputs:
      planned: ${{ steps.upload.outputs.artifact-id != '' }}
    steps:
      - uses: actions/setup-node@v4
        with: {node-version: 22}
      # Before the checkout, so that no file of the change has a say in what is installed.
      - run: npm install --global "${PACKAGE:?set the repository variable PLUMBLINE_PACKAGE}"
      - uses: actions/checkout@v4
        # A plan looks back up to 50 commits for a valid one.
        with: {fetch-depth: 52, persist-credentials: false}
      - id: plan
        name: Plan
        if: github.event_name == 'pull_request'
        env:
          SERVER: ${{ vars.PLUMBLINE_SERVER }}
          PLUMBLINE_TOKEN: ${{ github.event.pull_request.head.repo.id == github.event.repository.id && secrets.PLUMBLINE_BACKTEST_TOKEN || '' }}
        # HEAD is the pull request merged into its base. The file is outside the checkout, where a change could put a link.
        run: |
          plan="$RUNNER_TEMP/plan.md"
          trap 'cat "$plan" >> "$GITHUB_STEP_SUMMARY"' EXIT
          if [ -z "$SERVER" ] || [ -z "$PLUMBLINE_TOKEN" ]; then
            plumbline plan --from 'HEAD^1' --format markdown > "$plan"
          elif ! plumbline plan --server "$SERVER" --backtest "$BACKTEST" --format markdown > "$plan"; then
            # A change with errors has its comment already.
            if [ -s "$plan" ]; then exit 1; fi
            printf '**No backtest:** the controller gave no plan. The log of the job says why.\n\n' > "$plan"
            plumbline plan --from 'HEAD^1' --format markdown >> "$plan"
          fi
      - id: upload
        if: ${{ !cancelled() && steps.plan.outcome != 'skipped' }}
        uses: actions/upload-artifact@v4
        with:
          name: plumbline-plan
          path: ${{ runner.temp }}/plan.md
          overwrite: true
      - run: plumbline validate
      - run: plumbline test

  # The only job that may write. It checks nothing out, and takes the plan as data.
  comment:
    needs: check
    if: >-
      !cancelled() && needs.check.outputs.planned == 'true'
      && github.event.pull_request.head.repo.id == github.event.repository.id
      && github.event.pull_request.user.login != 'dependabot[bot]'
    runs-on: ubuntu-latest
    timeout-minutes: 5
    permissions:
      pull-requests: write
    steps:
      - uses: actions/download-artifact@v4
        with: {name: plumbline-plan}
      - name: Post or update the comment
        env:
          GH_TOKEN: ${{ github.token }}
          NUMBER: ${{ github.event.pull_request.number }}
        run: |
          [ -s plan.md ] || echo 'No plan could be made. The log of the job says why.' > plan.md
          { printf '<!-- plumbline plan -->\n\n'; cat plan.md; } > comment.md
          issues="repos/$GITHUB_REPOSITORY/issues"
          ours='.[] | select(.user.login == "github-actions[bot]" and (.body | startswith("<!-- plumbline plan -->"))) | .id'
          ids=$(gh api --paginate "$issues/$NUMBER/comments" --jq "$ours")
          if [ -n "$ids" ]; then
            gh api --silent --method PATCH "$issues/comments/${ids%%[!0-9]*}" --field body=@comment.md
          else
            gh api --silent --method POST "$issues/$NUMBER/comments" --field body=@comment.md
          fi
