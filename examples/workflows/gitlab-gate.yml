# Keep as ci/gitlab-gate.yml. .gitlab-ci.yml includes it, and also starts it as a child pipeline after each review.
# The child's variables come from that one review, so an approval holds for one plan, even if a job is retried.
default:
  image: node:22
  before_script:
    - curl -fsSLo /tmp/terraform.zip "https://releases.hashicorp.com/terraform/$TERRAFORM_VERSION/terraform_${TERRAFORM_VERSION}_linux_amd64.zip"
    - unzip -oq /tmp/terraform.zip terraform -d /usr/local/bin
    - npm ci

variables:
  TERRAFORM_VERSION: 1.15.5 # REPLACE with the version that your team deploys with

# No job counts as a deployment, since GitLab would then disable the waiting jobs of other runs and stacks.
.deploying:
  environment: { name: $DEPLOY_ENVIRONMENT, action: prepare }
  resource_group: astra-$STACK
  variables:
    ASTRA_TOKEN: $ASTRA_DEPLOY_TOKEN
    PG_CONN_STR: $STATE_DATABASE # REPLACE with what your backend needs

passed:
  rules:
    - if: $CI_PIPELINE_SOURCE == "parent_pipeline" && $GATES == "passed" && $PLAN_SHA256 == null
  before_script: []
  script:
    - echo Passed.

approval:
  rules:
    - if: $CI_PIPELINE_SOURCE == "parent_pipeline" && $GATES != "passed"
      when: manual
      allow_failure: false
  environment: { name: astra-approval, action: prepare }
  before_script: []
  script:
    - echo "APPROVED_SHA256=$PLAN_SHA256" > approval.env
  artifacts:
    reports: { dotenv: approval.env }

apply:
  extends: .deploying
  rules:
    - if: $CI_PIPELINE_SOURCE == "parent_pipeline" && $PLAN_SHA256
  needs:
    - { job: approval, optional: true }
    - { pipeline: $PLAN_PIPELINE, job: $PLAN_JOB }
  script:
    - sh ci/astra.sh apply "$STACK"
  # This holds an LDAP reset's recovery file, and any state that could not be saved.
  artifacts:
    when: always
    paths: [astra-recovery/]
    access: developer
