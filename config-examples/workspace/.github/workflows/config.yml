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
      - run: npx inlay check --workspaces --offline --strict --format github
      - name: What this changes in production
        run: |
          for service in services/*; do
            echo "### $service"
            npx inlay diff --cwd "$service" --from "production@origin/$GITHUB_BASE_REF" --to production --offline --format markdown
          done >> "$GITHUB_STEP_SUMMARY"
