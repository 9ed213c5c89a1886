# Move to .github/workflows/, and read docs/ci.md first. Planning runs the pull request's code, so give it a token that
# can only read, and never switch this to pull_request_target.
name: Astra review

on: pull_request

permissions:
  contents: read

concurrency:
  group: astra-review-${{ github.event.pull_request.number }}
  cancel-in-progress: true

jobs:
  review:
    runs-on: ubuntu-latest
    permissions:
      contents: read
      pull-requests: write
    outputs:
      gates: ${{ steps.review.outputs.GATES }}
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-node@v7
        with:
          node-version: 22
      - uses: hashicorp/setup-terraform@v4
        with:
          terraform_version: 1.15.5 # REPLACE with the version that your team deploys with
          terraform_wrapper: false
      - run: npm ci
      - id: review
        run: sh ci/astra.sh review >> "$GITHUB_OUTPUT"
        env:
          ASTRA_ENDPOINT: ${{ vars.ASTRA_ENDPOINT }}
          ASTRA_ACCOUNT_ID: ${{ vars.ASTRA_ACCOUNT_ID }}
          ASTRA_TOKEN: ${{ secrets.ASTRA_READ_ONLY_TOKEN }}
          PG_CONN_STR: ${{ secrets.STATE_DATABASE_READ_ONLY }} # REPLACE these four with what your backend needs
          PG_SKIP_SCHEMA_CREATION: "true"
          PG_SKIP_TABLE_CREATION: "true"
          PG_SKIP_INDEX_CREATION: "true"
      - name: Write or update the comment
        # A fork's run may not write comments.
        if: ${{ !cancelled() && github.event.pull_request.head.repo.full_name == github.repository }}
        run: |
          test -s review.md || printf '## Astra plan review\n\nThe review of the latest push failed. See its log.\n' > review.md
          ours='.[] | select(.user.login == "github-actions[bot]" and (.body | startswith("## Astra plan review"))) | .id'
          id=$(gh api --paginate "$ISSUES/$NUMBER/comments" --jq "$ours" | tail -n 1)
          if [ -n "$id" ]; then
            gh api --silent --method PATCH "$ISSUES/comments/$id" --field body=@review.md
          else
            gh api --silent "$ISSUES/$NUMBER/comments" --field body=@review.md
          fi
        env:
          GH_TOKEN: ${{ github.token }}
          ISSUES: repos/${{ github.repository }}/issues
          NUMBER: ${{ github.event.pull_request.number }}

  approval:
    needs: review
    if: needs.review.outputs.gates == 'tripped'
    runs-on: ubuntu-latest
    # GitHub holds this job until one of the environment's required reviewers approves it.
    environment: astra-approval
    permissions:
      actions: read
      contents: read
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - run: sh ci/astra.sh approved
        env:
          GH_TOKEN: ${{ github.token }}

  # Make this job a required check. GitHub counts a skipped job as passed, so this one always runs.
  verdict:
    needs: [review, approval]
    if: ${{ always() }}
    runs-on: ubuntu-latest
    steps:
      - run: test "$GATES" = passed || test "$APPROVAL" = success
        env:
          GATES: ${{ needs.review.outputs.gates }}
          APPROVAL: ${{ needs.approval.result }}
