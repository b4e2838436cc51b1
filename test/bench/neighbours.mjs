// What other files in a watched folder cost: node neighbours.mjs <quiet | logged | polling>
import { appendFileSync, mkdirSync, writeFileSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { watchConfig } from "inlay-config";

const [work] = process.argv.slice(2);
mkdirSync("parts");
writeFileSync("app.config.yaml", '$file: { glob: "parts/*.yaml", as: merge }');
writeFileSync("parts/a.yaml", "n: 0");
if (work === "polling") for (let n = 0; n < 20_000; n++) writeFileSync(`${n % 2 ? "parts/" : ""}${n}.txt`, "");

let heard;
const watcher = await watchConfig({
  name: "app",
  polling: work === "polling",
  onChange: () => heard(performance.now()),
});
if (work === "polling") {
  await delay(4000);
  const before = process.cpuUsage();
  await delay(10_000);
  const { user, system } = process.cpuUsage(before);
  console.log(JSON.stringify({ share: (user + system) / 100_000 }));
} else {
  const log = setInterval(() => work === "logged" && appendFileSync("parts/app.log", "line\n"), 5);
  const times = [];
  for (let n = 1; n <= 11; n++) {
    await delay(200);
    const written = performance.now();
    writeFileSync("parts/a.yaml", `n: ${n}`);
    const changed = new Promise((resolve) => {
      heard = resolve;
    });
    times.push((await changed) - written);
  }
  clearInterval(log);
  console.log(JSON.stringify({ time: times.sort((a, b) => a - b)[5] }));
}
await watcher.close();
