# Copy to .gitlab-ci.yml, and read docs/ci.md first. It reviews merge requests, deploys the default branch, and checks
# for drift when a schedule runs it. It needs GitLab 18.2.
default:
  image: node:22
  before_script:
    - curl -fsSLo /tmp/terraform.zip "https://releases.hashicorp.com/terraform/$TERRAFORM_VERSION/terraform_${TERRAFORM_VERSION}_linux_amd64.zip"
    - unzip -oq /tmp/terraform.zip terraform -d /usr/local/bin
    - npm ci

variables:
  TERRAFORM_VERSION: 1.15.5 # REPLACE with the version that your team deploys with

.read-only:
  variables:
    ASTRA_TOKEN: $ASTRA_READ_ONLY_TOKEN
    PG_CONN_STR: $STATE_DATABASE_READ_ONLY # REPLACE these four with what your backend needs
    PG_SKIP_SCHEMA_CREATION: "true"
    PG_SKIP_TABLE_CREATION: "true"
    PG_SKIP_INDEX_CREATION: "true"

.on-merge-request:
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"

.on-default-branch:
  rules:
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH && $CI_PIPELINE_SOURCE != "schedule"

.deploying:
  extends: .on-default-branch
  variables:
    ASTRA_TOKEN: $ASTRA_DEPLOY_TOKEN
    PG_CONN_STR: $STATE_DATABASE # REPLACE with what your backend needs

# GitLab decides whether a job is manual before any job has run. So the job that reviews writes a pipeline of one job,
# which waits for a person unless the gates passed.
.reviewing:
  script:
    - sh ci/astra.sh $STEP $STACK > review.env
    - |
      if grep -qx GATES=passed review.env; then
        echo 'passed: { script: [echo Passed.], rules: [{ when: always }] }'
      else
        echo 'approval: { script: [echo Approved.], environment: astra-approval, rules: [{ when: manual, allow_failure: false }] }'
      fi > gate.yml

.plan:
  extends: [.deploying, .reviewing]
  variables:
    STEP: plan
  environment: { name: astra-deploy, action: prepare }
  artifacts:
    paths: [review.md, gate.yml, plan.enc]
    reports: { dotenv: review.env }
    expire_in: 1 day

.apply:
  extends: .deploying
  environment: astra-deploy
  resource_group: astra-deploy
  script:
    - sh ci/astra.sh apply "$STACK"
  # An LDAP reset writes this file first. It is needed most when the apply fails afterwards.
  artifacts:
    when: always
    paths: [astra-recovery/]
    access: developer

review:
  extends: [.on-merge-request, .read-only, .reviewing]
  variables:
    STEP: review
  artifacts:
    when: always
    paths: [review.md, gate.yml]

review-gate:
  extends: .on-merge-request
  needs: [review]
  trigger: { include: [{ artifact: gate.yml, job: review }], strategy: mirror }

drift:
  extends: .read-only
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
  script:
    - sh ci/astra.sh drift

# Copy these three jobs for each further stack. Give its plan `needs: [{ job: astra-apply, artifacts: false }]`.
astra-plan:
  extends: .plan
  variables:
    STACK: astra # REPLACE with your stack's name

astra-gate:
  extends: .on-default-branch
  needs: [astra-plan]
  trigger: { include: [{ artifact: gate.yml, job: astra-plan }], strategy: mirror }

astra-apply:
  extends: .apply
  needs: [astra-plan, astra-gate]
  variables:
    STACK: astra # REPLACE with your stack's name
