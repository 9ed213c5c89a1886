# Move to .github/workflows/, with deploy-stack.yml. Read docs/ci.md first.
name: Astra deploy

on:
  push:
    branches: [main] # REPLACE with the branch that you deploy
  workflow_dispatch:

permissions:
  actions: read
  contents: read

jobs:
  astra:
    uses: ./.github/workflows/deploy-stack.yml
    with:
      stack: astra # REPLACE with your stack's name
    secrets: inherit

  # Add a job like this one for each further stack. Without its `if`, GitHub may skip it because a job before it was skipped.
  # apps:
  #   needs: astra
  #   if: ${{ !cancelled() && needs.astra.outputs.applied == 'true' }}
  #   uses: ./.github/workflows/deploy-stack.yml
  #   with:
  #     stack: apps
  #     environment: astra-deploy
  #   secrets: inherit
