import { execFileSync } from "node:child_process";

/** Makes a project's folder a repository with one commit on `main`, and gives a way to run git there. */
export function repository(app) {
  const identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"];
  const git = (...args) => execFileSync("git", [...identity, ...args], { cwd: app.dir, encoding: "utf8" });
  git("init", "--quiet", "--initial-branch=main");
  git("add", "--all");
  git("commit", "--quiet", "--message=first");
  return git;
}
