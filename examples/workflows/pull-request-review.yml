# Copy to .github/workflows/. Planning runs the pull request's code, so give it a token that can only read,
# and never switch this to pull_request_target.
name: Astra review

on: pull_request

permissions:
  contents: read
  pull-requests: write

jobs:
  review:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - uses: hashicorp/setup-terraform@v3
        with:
          terraform_wrapper: false
      - run: npm ci
      - run: >-
          npx --no cdktf-astra review --format markdown
          --fail-on escalation:admin,credentials,trust,destructive > review.md
        env:
          ASTRA_ENDPOINT: ${{ vars.ASTRA_ENDPOINT }}
          ASTRA_ACCOUNT_ID: ${{ vars.ASTRA_ACCOUNT_ID }}
          ASTRA_TOKEN: ${{ secrets.ASTRA_READ_ONLY_TOKEN }}
          PG_CONN_STR: ${{ secrets.STATE_DATABASE }}
      - name: Comment, also when the gate failed
        if: ${{ !cancelled() }}
        run: test ! -s review.md || gh pr comment "$NUMBER" --body-file review.md
        env:
          GH_TOKEN: ${{ github.token }}
          NUMBER: ${{ github.event.pull_request.number }}
