# Move to .github/workflows/. The job fails on drift or a warning (exit 2) and on any error (exit 1).
# The stack needs a remote backend, and the runner a route to Astra.
name: Astra drift

on:
  schedule:
    - cron: "17 3 * * *"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  drift:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 22
      - uses: hashicorp/setup-terraform@v4
        with:
          terraform_version: 1.15.5 # REPLACE with the version that your team deploys with
          terraform_wrapper: false
      - run: npm ci
      - run: sh ci/astra.sh drift >> "$GITHUB_STEP_SUMMARY"
        env:
          ASTRA_ENDPOINT: ${{ vars.ASTRA_ENDPOINT }}
          ASTRA_ACCOUNT_ID: ${{ vars.ASTRA_ACCOUNT_ID }}
          ASTRA_TOKEN: ${{ secrets.ASTRA_READ_ONLY_TOKEN }}
          ASTRA_LDAP_BIND_DN: ${{ secrets.ASTRA_LDAP_BIND_DN }}
          ASTRA_LDAP_PASSWORD: ${{ secrets.ASTRA_LDAP_PASSWORD }}
          PG_CONN_STR: ${{ secrets.STATE_DATABASE_READ_ONLY }} # REPLACE these four with what your backend needs
          PG_SKIP_SCHEMA_CREATION: "true"
          PG_SKIP_TABLE_CREATION: "true"
          PG_SKIP_INDEX_CREATION: "true"
