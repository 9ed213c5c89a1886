#!/bin/sh
# The steps that the GitHub and GitLab pipelines share. Keep it as ci/astra.sh, and run it in the project's folder.
#
#   review        Writes review.md, and prints GATES=passed or GATES=tripped.
#   drift         Compares Astra with the state and the code. Fails on any finding.
#   plan STACK    Reviews a plan as above, and saves it as plan.enc. Also prints PLAN_SHA256=...
#   approved      On GitHub: fails unless a person has approved this run.
#   apply STACK   Applies plan.enc, if PLAN_SHA256 names it. If it tripped a gate, APPROVED_SHA256 must name it too.
#
# With ASTRA_LDAP_BIND_DN and ASTRA_LDAP_PASSWORD, review and drift also read the directory.
set -eu

FAIL_ON=escalation:admin,credentials,trust,destructive,restored-access
POLICY=policy.ts                  # REPLACE with your policy, or with nothing if you have none
FIRST_OWNER=owner@example.com     # REPLACE with the owner whom Astra was installed with, if no stack manages them
DEPLOY_TOKEN=token:ci-deploy      # REPLACE with the id or name of ASTRA_DEPLOY_TOKEN, which no stack manages
BRANCH=${CI_DEFAULT_BRANCH:-main} # REPLACE main with the branch that you deploy
CDKTF=cdktf                       # REPLACE with cdktn if you use that fork

export ASTRA_RECOVERY_DIR="$PWD/astra-recovery"
# Another run may hold the state's lock.
export TF_CLI_ARGS_plan="-lock-timeout=30m ${TF_CLI_ARGS_plan:-}"

fail() {
  echo "$*" >&2
  exit 1
}

require_token() {
  [ -n "${ASTRA_TOKEN:-}" ] || fail "This job got no ASTRA_TOKEN. A pull request from a fork or from Dependabot gets no secrets," \
    "so push its commits to a branch of your own. Otherwise check the secret, which GitLab must not protect for a review."
}

stacks_folder() { node -p '(require("./cdktf.json").output ?? "cdktf.out") + "/stacks"'; }

# Exits with 3 if the Astra stack in the first argument keeps its state below the second.
STATE_IS_BELOW='
  const { resolve } = require("node:path");
  const [file, folder] = process.argv.slice(1);
  const { provider, terraform } = require(resolve(file));
  const { local } = terraform.backend ?? {};
  if (provider?.astra && local && resolve(file, "..", local.path ?? "").startsWith(folder + "/")) process.exit(3);'

# State in the checkout is empty in each job, so a plan would never remove anyone. Call this after a synth.
require_shared_state() {
  [ -f cdktf.json ] || return 0
  for file in "$(stacks_folder)"/*/cdk.tf.json; do
    [ ! -f "$file" ] || node -e "$STATE_IS_BELOW" "$file" "$(git rev-parse --show-toplevel || pwd)" || {
      rm -f review.md
      fail "The state of ${file%/*} is in the checkout, where each job loses it. Move it to a shared backend."
    }
  done
}

prepare_deploy() {
  [ -n "${PLAN_KEY:-}" ] || fail "Set the secret PLAN_KEY to a long random text. It encrypts the saved plan."
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
}

# Terraform takes an older plan for current if the newer commits changed nothing in the state, as a revert may.
require_newest_commit() {
  newest=$(git ls-remote --exit-code "${CI_REPOSITORY_URL:-origin}" "refs/heads/$BRANCH") || fail "The branch $BRANCH could not be read."
  [ "${newest%%[!0-9a-f]*}" = "$(git rev-parse HEAD)" ] ||
    fail "This is not the newest commit of $BRANCH, so nothing was applied. Use the newest commit's pipeline, or start one."
}

# Exit code 2 means that a gate or a rule tripped. Any other failure fails the job.
review() {
  require_token
  code=0
  npx --no cdktf-astra review --format markdown --fail-on "$FAIL_ON" ${POLICY:+--policy "$POLICY"} "$@" >review.md || code=$?
  require_shared_state
  cat review.md >&2
  case $code in
  0) gates=passed ;;
  2) gates=tripped ;;
  *) exit "$code" ;;
  esac
  echo "GATES=$gates"
}

engine() (cd "$stack_folder" && "${TERRAFORM_BINARY_NAME:-terraform}" "$@")

# A saved plan holds the whole state, and anyone who can read a pipeline can download its artifacts.
cipher() { openssl enc -aes-256-cbc -pbkdf2 -pass env:PLAN_KEY "$@"; }

digest() { openssl dgst -sha256 -r plan.enc | cut -d ' ' -f 1; }

case ${1:-} in
review)
  review ${ASTRA_LDAP_BIND_DN:+--directory}
  ;;
drift)
  require_token
  code=0
  npx --no cdktf-astra drift --unmanaged --undeployed ${ASTRA_LDAP_BIND_DN:+--directory} --strict \
    --ignore "$FIRST_OWNER" --ignore "$DEPLOY_TOKEN" ${POLICY:+--policy "$POLICY"} --format markdown || code=$?
  require_shared_state
  exit "$code"
  ;;
plan)
  require_newest_commit
  prepare_deploy
  review --out "$scratch/plan" "${2:?Name the stack.}"
  # The verdict is the file's first line, so that no plan is ever applied under another plan's verdict.
  echo "$gates" | cat - "$scratch/plan" | cipher -out plan.enc
  echo "PLAN_SHA256=$(digest)"
  ;;
approved)
  # GitHub starts the job at once if its environment has no required reviewers.
  reviews=$(curl -fsS -H "Authorization: Bearer $GH_TOKEN" "$GITHUB_API_URL/repos/$GITHUB_REPOSITORY/actions/runs/$GITHUB_RUN_ID/approvals")
  echo "$reviews" | jq -e 'any(.state == "approved" and .user.type == "User" and any(.environments[]; .name == "astra-approval"))' >/dev/null ||
    fail "Nobody approved this run. Give the environment astra-approval required reviewers, and run the workflow again."
  echo "APPROVED_SHA256=${PLAN_SHA256:-}"
  ;;
apply)
  stack_folder=$(stacks_folder)/${2:?Name the stack.}
  [ -f plan.enc ] || fail "The saved plan has expired, so nothing was applied. Run the whole pipeline again."
  [ "$(digest)" = "${PLAN_SHA256:?The plan step prints it.}" ] ||
    fail "plan.enc is not the plan that was reviewed, so nothing was applied. Run the whole pipeline again."
  prepare_deploy
  cipher -d -in plan.enc -out "$scratch/saved" || fail "PLAN_KEY has changed since the plan. Run the whole pipeline again."
  [ "$(head -n 1 "$scratch/saved")" = passed ] || [ "${APPROVED_SHA256:-}" = "$PLAN_SHA256" ] ||
    fail "This plan tripped a gate and was not approved, so nothing was applied. Run the whole pipeline again."
  tail -n +2 "$scratch/saved" >"$scratch/plan"
  npx --no "$CDKTF" synth >&2
  engine init -input=false >&2
  require_newest_commit
  engine apply -input=false -lock-timeout=30m "$scratch/plan" && exit
  # Terraform writes this file if the backend refuses the new state. Nothing else records what the apply did.
  [ -f "$stack_folder/errored.tfstate" ] || exit 1
  mkdir -p "$ASTRA_RECOVERY_DIR"
  cipher -in "$stack_folder/errored.tfstate" -out "$ASTRA_RECOVERY_DIR/errored.tfstate.enc"
  fail "The state was not saved. It is in this job's artifact, as errored.tfstate.enc. Push it before you deploy again."
  ;;
*)
  fail "Give one of: review, drift, plan STACK, approved, apply STACK."
  ;;
esac
