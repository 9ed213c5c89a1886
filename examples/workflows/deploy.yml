# Copy to .github/workflows/, with deploy-stack.yml. Read docs/ci.md first.
name: Astra deploy

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

# One deploy runs at a time, and a newer push never interrupts it.
concurrency:
  group: astra-deploy
  cancel-in-progress: false

jobs:
  astra:
    uses: ./.github/workflows/deploy-stack.yml
    with:
      stack: astra # REPLACE with your stack's name
    secrets: inherit

  # Add a job like this one for each further stack. It is planned once the stacks in `needs` are applied.
  # apps:
  #   needs: astra
  #   uses: ./.github/workflows/deploy-stack.yml
  #   with:
  #     stack: apps
  #   secrets: inherit
