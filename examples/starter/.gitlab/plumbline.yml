# Checks each change, and shows in one comment what a merge request would do. It contacts no device and runs no Python.
#
# PLUMBLINE_PACKAGE         Your Plumbline package: the URL of the file that `npm pack` makes, or its name.
# PLUMBLINE_SERVER          Optional: the controller's URL, for open alarms and a backtest.
# PLUMBLINE_BACKTEST_TOKEN  With it: from "plumbline token create ci --role backtest". Mask it.
# PLUMBLINE_COMMENT_TOKEN   Optional: an access token with the Reporter role and the scope `api`. Mask it, and limit
#                           it to the environment plumbline-comment. Without it, the plan is only an artifact.
#
# A fork's pipeline runs in the fork, without these. One that a member starts in this project would run the fork's
# version of this file with them, so turn off ci_allow_fork_pipelines_to_run_in_parent_project.
plumbline:
  image: node:22
  interruptible: true
  timeout: 30 minutes
  variables:
    # A merge needs the commit where the branches part.
    GIT_DEPTH: "0"
    BACKTEST: 7d
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  script:
    # The change could have put a link there, or a plan of its own.
    - rm -rf plumbline-plan.md
    # Outside the checkout, so that no file of the change has a say in what is installed.
    - (cd / && npm install --global "${PLUMBLINE_PACKAGE:?set the CI/CD variable PLUMBLINE_PACKAGE}")
    - |
      if [ -n "${CI_MERGE_REQUEST_IID:-}" ]; then
        plan=plumbline-plan.md
        base="${CI_MERGE_REQUEST_TARGET_BRANCH_SHA:-$CI_MERGE_REQUEST_DIFF_BASE_SHA}"
        if [ -z "${PLUMBLINE_SERVER:-}" ] || [ -z "${PLUMBLINE_BACKTEST_TOKEN:-}" ] ||
          [ "$CI_MERGE_REQUEST_SOURCE_PROJECT_ID" != "$CI_MERGE_REQUEST_PROJECT_ID" ]; then
          plumbline plan --from "$base" --format markdown > "$plan"
        # Unmerged, a branch that is behind would seem to undo what has gone live since.
        elif ! { git fetch --quiet origin "refs/heads/$CI_MERGE_REQUEST_TARGET_BRANCH_NAME" &&
          merged=$(git merge-tree --write-tree HEAD FETCH_HEAD) &&
          merged=$(git -c user.name=Plumbline -c user.email=plumbline@localhost commit-tree -m Plan "$merged") &&
          PLUMBLINE_TOKEN="$PLUMBLINE_BACKTEST_TOKEN" plumbline plan --to "$merged" \
            --server "$PLUMBLINE_SERVER" --backtest "$BACKTEST" --format markdown > "$plan"; }; then
          # A change with errors has its comment already.
          if [ -s "$plan" ]; then exit 1; fi
          printf '**No backtest:** the branch has conflicts, or the controller gave no plan. See the job.\n\n' > "$plan"
          plumbline plan --from "$base" --format markdown >> "$plan"
        fi
      fi
    - plumbline validate
    - plumbline test
  artifacts:
    when: always
    expose_as: Plumbline plan
    paths: [plumbline-plan.md]

# The only job that may write. It checks nothing out, and takes the plan as data.
plumbline-comment:
  image: node:22
  needs: [plumbline]
  timeout: 5 minutes
  variables:
    GIT_STRATEGY: none
  environment:
    name: plumbline-comment
    action: access
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event" && $CI_MERGE_REQUEST_SOURCE_PROJECT_ID == $CI_MERGE_REQUEST_PROJECT_ID
      when: always
  script:
    - |
      node --input-type=module <<'END'
      import { existsSync, readFileSync } from 'node:fs';
      const { CI_API_V4_URL, CI_MERGE_REQUEST_PROJECT_ID, CI_MERGE_REQUEST_IID, PLUMBLINE_COMMENT_TOKEN } = process.env;
      if (!PLUMBLINE_COMMENT_TOKEN) {
        console.log('PLUMBLINE_COMMENT_TOKEN is not set, so the plan is only an artifact.');
        process.exit(0);
      }
      async function call(method, path, data) {
        const headers = { 'private-token': PLUMBLINE_COMMENT_TOKEN, 'content-type': 'application/json' };
        const response = await fetch(CI_API_V4_URL + path, { method, headers, body: JSON.stringify(data), redirect: 'error' });
        if (!response.ok) throw new Error(`${method} ${path}: HTTP ${response.status}`);
        return response.json();
      }
      const marker = '<!-- plumbline plan -->';
      const plan = existsSync('plumbline-plan.md') && readFileSync('plumbline-plan.md', 'utf8');
      const body = `${marker}\n\n${plan || 'No plan could be made. The log of the job says why.'}`;
      const notes = `/projects/${CI_MERGE_REQUEST_PROJECT_ID}/merge_requests/${CI_MERGE_REQUEST_IID}/notes`;
      const self = await call('GET', '/user');
      let ours;
      for (let page = 1; !ours; page += 1) {
        const some = await call('GET', `${notes}?per_page=100&sort=asc&page=${page}`);
        if (some.length === 0) break;
        ours = some.find((note) => note.author.id === self.id && note.body.startsWith(marker));
      }
      await (ours ? call('PUT', `${notes}/${ours.id}`, { body }) : call('POST', notes, { body }));
      END
