#!/bin/sh
# The steps that the GitHub and GitLab pipelines share. Copy it to ci/astra.sh, and run it in the project's folder.
#
#   review        Writes review.md, and prints GATES=passed or GATES=tripped.
#   drift         Compares Astra with the state, the code and, given a login, the directory. Fails on any finding.
#   plan STACK    Saves a plan as plan.enc, and reviews it as above. Also prints PLAN_SHA256=...
#   apply STACK   Applies plan.enc, if it is the file that PLAN_SHA256 names.
set -eu

FAIL_ON=escalation:admin,credentials,trust,destructive,restored-access
POLICY=policy.ts              # REPLACE with your policy, or with nothing if you have none
FIRST_OWNER=owner@example.com # REPLACE with the owner whom Astra was installed with, if no stack manages them

export ASTRA_RECOVERY_DIR="$PWD/astra-recovery"

# Exit code 2 means that a gate or a rule tripped. Any other failure fails the job.
review() {
  code=0
  npx --no cdktf-astra review --format markdown --fail-on "$FAIL_ON" ${POLICY:+--policy "$POLICY"} "$@" >review.md || code=$?
  cat review.md >&2
  case $code in
  0) echo GATES=passed ;;
  2) echo GATES=tripped ;;
  *) exit "$code" ;;
  esac
}

in_stack() (
  cd "$stack_folder"
  "${TERRAFORM_BINARY_NAME:-terraform}" "$@"
)

prepare() {
  : "${PLAN_KEY:?Set this secret to a long random text. It encrypts the saved plan.}"
  stack_folder=cdktf.out/stacks/$1
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  npx --no cdktf synth >&2
  in_stack init -input=false >&2
}

# A saved plan holds the whole state, and anyone who can read a pipeline can download its artifacts.
cipher() { openssl enc -aes-256-cbc -pbkdf2 -pass env:PLAN_KEY "$@"; }

digest() { openssl dgst -sha256 -r plan.enc | cut -d ' ' -f 1; }

case ${1:-} in
review)
  review
  ;;
drift)
  npx --no cdktf-astra drift --unmanaged --undeployed ${ASTRA_LDAP_BIND_DN:+--directory} --strict \
    --ignore "$FIRST_OWNER" ${POLICY:+--policy "$POLICY"} --format markdown
  ;;
plan)
  prepare "${2:?Name the stack.}"
  in_stack plan -input=false -out="$scratch/plan" >&2
  in_stack show -json "$scratch/plan" >"$scratch/plan.json"
  review --plan "$scratch/plan.json" --dir "$stack_folder"
  cipher -in "$scratch/plan" -out plan.enc
  echo "PLAN_SHA256=$(digest)"
  ;;
apply)
  if [ "$(digest)" != "${PLAN_SHA256:?The plan step prints it.}" ]; then
    echo "plan.enc is not the plan that was reviewed, so nothing was applied. Run the whole pipeline again." >&2
    exit 1
  fi
  prepare "${2:?Name the stack.}"
  cipher -d -in plan.enc -out "$scratch/plan"
  in_stack apply -input=false "$scratch/plan"
  ;;
*)
  echo "Give one of: review, drift, plan STACK, apply STACK." >&2
  exit 1
  ;;
esac
