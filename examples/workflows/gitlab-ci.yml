# Move to .gitlab-ci.yml, and read docs/ci.md first. It reviews merge requests, deploys the default branch, and checks
# for drift when a schedule runs it. It needs GitLab 18.2.
include:
  - local: ci/gitlab-gate.yml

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

# GitLab decides whether a job is manual before any job has run. So the job that reviews writes its result as the
# variables of a child pipeline.
.reviewing:
  script:
    - sh ci/astra.sh $STEP $STACK > result.env
    - printf '%s\n' "STACK=$STACK" "DEPLOY_ENVIRONMENT=$DEPLOY_ENVIRONMENT" "PLAN_PIPELINE=$CI_PIPELINE_ID" "PLAN_JOB=$CI_JOB_NAME" >> result.env
    - |
      { echo variables:; sed 's/\([^=]*\)=\(.*\)/  \1: "\2"/' result.env; } > result.yml

.plan:
  extends: [.on-default-branch, .deploying, .reviewing]
  variables:
    STEP: plan
  artifacts:
    paths: [review.md, result.yml, plan.enc]
    expire_in: 1 day

review:
  extends: [.on-merge-request, .read-only, .reviewing]
  variables:
    STEP: review
  artifacts:
    when: always
    paths: [review.md, result.yml]

review-gate:
  extends: .on-merge-request
  needs: [review]
  trigger:
    include: [{ local: ci/gitlab-gate.yml }, { artifact: result.yml, job: review }]
    strategy: mirror

drift:
  extends: .read-only
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
  script:
    - sh ci/astra.sh drift

# Copy these two jobs for each further stack. Give its plan `needs: [{ job: astra-deploy, artifacts: false }]`.
astra-plan:
  extends: .plan
  variables:
    STACK: astra # REPLACE with your stack's name
    DEPLOY_ENVIRONMENT: astra-deploy

astra-deploy:
  extends: .on-default-branch
  needs: [astra-plan]
  trigger:
    include: [{ local: ci/gitlab-gate.yml }, { artifact: result.yml, job: astra-plan }]
    strategy: mirror
