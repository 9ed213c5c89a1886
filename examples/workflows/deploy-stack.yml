# Copy to .github/workflows/. deploy.yml calls this for each stack: it saves a plan, reviews that file, waits for
# approval if a gate trips, and applies the same file.
name: Astra deploy of one stack

on:
  workflow_call:
    inputs:
      stack:
        type: string
        required: true

permissions:
  contents: read

env:
  STACK: ${{ inputs.stack }}

jobs:
  plan:
    runs-on: ubuntu-latest
    environment: astra-deploy
    outputs:
      gates: ${{ steps.plan.outputs.GATES }}
      sha256: ${{ steps.plan.outputs.PLAN_SHA256 }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - uses: hashicorp/setup-terraform@v3
        with:
          terraform_version: 1.15.5 # REPLACE with the version that your team deploys with
          terraform_wrapper: false
      - run: npm ci
      - id: plan
        run: |
          sh ci/astra.sh plan "$STACK" >> "$GITHUB_OUTPUT"
          cat review.md >> "$GITHUB_STEP_SUMMARY"
        env:
          ASTRA_ENDPOINT: ${{ vars.ASTRA_ENDPOINT }}
          ASTRA_ACCOUNT_ID: ${{ vars.ASTRA_ACCOUNT_ID }}
          ASTRA_TOKEN: ${{ secrets.ASTRA_DEPLOY_TOKEN }}
          PLAN_KEY: ${{ secrets.PLAN_KEY }}
          PG_CONN_STR: ${{ secrets.STATE_DATABASE }} # REPLACE with what your backend needs
          JO_PASSWORD: ${{ secrets.JO_PASSWORD }} # REPLACE with the secrets that your code names
      - uses: actions/upload-artifact@v4
        with:
          name: plan-${{ inputs.stack }}
          path: plan.enc
          overwrite: true
          retention-days: 1

  approval:
    needs: plan
    if: needs.plan.outputs.gates != 'passed'
    runs-on: ubuntu-latest
    # GitHub holds this job until one of the environment's required reviewers approves it.
    environment: astra-approval
    steps:
      - run: echo "Approved."

  apply:
    needs: [plan, approval]
    if: ${{ !cancelled() && needs.plan.result == 'success' && (needs.plan.outputs.gates == 'passed' || needs.approval.result == 'success') }}
    runs-on: ubuntu-latest
    environment: astra-deploy
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - uses: hashicorp/setup-terraform@v3
        with:
          terraform_version: 1.15.5 # REPLACE with the version that your team deploys with
          terraform_wrapper: false
      - run: npm ci
      - uses: actions/download-artifact@v4
        with:
          name: plan-${{ inputs.stack }}
      - run: sh ci/astra.sh apply "$STACK"
        env:
          PLAN_SHA256: ${{ needs.plan.outputs.sha256 }}
          ASTRA_ENDPOINT: ${{ vars.ASTRA_ENDPOINT }}
          ASTRA_ACCOUNT_ID: ${{ vars.ASTRA_ACCOUNT_ID }}
          ASTRA_TOKEN: ${{ secrets.ASTRA_DEPLOY_TOKEN }}
          PLAN_KEY: ${{ secrets.PLAN_KEY }}
          PG_CONN_STR: ${{ secrets.STATE_DATABASE }} # REPLACE with what your backend needs
          JO_PASSWORD: ${{ secrets.JO_PASSWORD }} # REPLACE with the secrets that your code names
      # An LDAP reset writes this file first. It is needed most when the apply fails afterwards.
      - uses: actions/upload-artifact@v4
        if: ${{ always() }}
        with:
          name: recovery-${{ inputs.stack }}-${{ github.run_attempt }}
          path: astra-recovery/
          if-no-files-found: ignore
