# Move to .github/workflows/. deploy.yml calls this for each stack: it saves a plan, reviews that file, waits for
# approval if a gate trips, and applies the same file.
name: Astra deploy of one stack

on:
  workflow_call:
    inputs:
      stack:
        type: string
        required: true
      environment:
        description: The environment that holds this stack's variables and secrets.
        type: string
        default: astra-deploy
    outputs:
      applied:
        value: ${{ jobs.apply.outputs.applied }}

permissions:
  actions: read
  contents: read

env:
  STACK: ${{ inputs.stack }}

# No plan or apply is ever interrupted, and a run that waits for approval holds up neither. A plan waits for the state's lock.
jobs:
  plan:
    runs-on: ubuntu-latest
    environment: ${{ inputs.environment }}
    concurrency: astra-plan-${{ inputs.stack }}
    outputs:
      gates: ${{ steps.plan.outputs.GATES }}
      sha256: ${{ steps.plan.outputs.PLAN_SHA256 }}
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
          ASTRA_PASSWORD_SEED: ${{ secrets.ASTRA_PASSWORD_SEED }} # REPLACE with the secrets that your code names
      - uses: actions/upload-artifact@v7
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
    concurrency:
      group: astra-approval-${{ inputs.stack }}
      cancel-in-progress: true
    outputs:
      sha256: ${{ steps.approved.outputs.APPROVED_SHA256 }}
    steps:
      - uses: actions/checkout@v7
      - id: approved
        run: sh ci/astra.sh approved >> "$GITHUB_OUTPUT"
        env:
          GH_TOKEN: ${{ github.token }}
          PLAN_SHA256: ${{ needs.plan.outputs.sha256 }}

  # Joining the approval's group cancels an older run that is still waiting.
  replace-waiting-run:
    needs: plan
    if: needs.plan.outputs.gates == 'passed'
    runs-on: ubuntu-latest
    concurrency:
      group: astra-approval-${{ inputs.stack }}
      cancel-in-progress: true
    steps:
      - run: echo "This plan needs no approval."

  apply:
    needs: [plan, approval]
    if: ${{ !cancelled() && needs.plan.result == 'success' && (needs.plan.outputs.gates == 'passed' || needs.approval.result == 'success') }}
    runs-on: ubuntu-latest
    environment: ${{ inputs.environment }}
    concurrency: astra-apply-${{ inputs.stack }}
    outputs:
      applied: ${{ steps.apply.outcome == 'success' }}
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
      - uses: actions/download-artifact@v8
        with:
          name: plan-${{ inputs.stack }}
      - id: apply
        run: sh ci/astra.sh apply "$STACK"
        env:
          APPROVED_SHA256: ${{ needs.approval.outputs.sha256 }}
          PLAN_SHA256: ${{ needs.plan.outputs.sha256 }}
          ASTRA_ENDPOINT: ${{ vars.ASTRA_ENDPOINT }}
          ASTRA_ACCOUNT_ID: ${{ vars.ASTRA_ACCOUNT_ID }}
          ASTRA_TOKEN: ${{ secrets.ASTRA_DEPLOY_TOKEN }}
          PLAN_KEY: ${{ secrets.PLAN_KEY }}
          PG_CONN_STR: ${{ secrets.STATE_DATABASE }} # REPLACE with what your backend needs
          ASTRA_PASSWORD_SEED: ${{ secrets.ASTRA_PASSWORD_SEED }} # REPLACE with the secrets that your code names
      # This holds an LDAP reset's recovery file, and any state that could not be saved.
      - uses: actions/upload-artifact@v7
        if: ${{ always() }}
        with:
          name: recovery-${{ inputs.stack }}-${{ github.run_attempt }}
          path: astra-recovery/
          if-no-files-found: ignore
