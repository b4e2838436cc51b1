name: Config
on: pull_request
permissions:
  contents: read
jobs:
  config:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - run: npm install
      # This also checks each service's deployments. The runner has helm.
      - run: npx inlay check --workspaces --offline --strict --format github
      - name: What this changes in production
        run: >
          npx inlay diff --workspaces --from "production@origin/$GITHUB_BASE_REF" --to production
          --offline --format markdown >> "$GITHUB_STEP_SUMMARY"
