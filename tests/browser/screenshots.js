// Saves pictures of the examples in the studio: node tests/browser/screenshots.js FOLDER

import { join } from "node:path";

import { button, example, launch, open, root, runTo, simweave } from "./support.js";

const file = (name) => [simweave, ["studio", join(root, `examples/models/${name}.toml`)]];
const SHOTS = {
  bank: [example("bank"), ["--studio", "--set", "tellers=3", "--set", "interarrival=exponential(mean=2.8)"], 326],
  mixed: [example("mixed"), ["--studio"], 640],
  patrol: [example("patrol"), ["--studio", "--set", "interarrival=exponential(mean=1.2)"], 31],
  cafe: [...file("cafe"), 700],
  job_shop: [...file("job_shop"), 2500],
  packets: [example("packets"), ["--studio"], 100],
  machine_shop: [example("machine_shop"), ["--studio"], 900],
  car_wash: [example("car_wash"), ["--studio"], 300],
};

const browser = await launch();
for (const [name, [program, args, time]] of Object.entries(SHOTS)) {
  const cleanUps = [];
  const page = await open({ after: (it) => cleanUps.push(it) }, browser, program, args, { deviceScaleFactor: 1.5 });
  const shoot = (suffix) => page.screenshot({ path: join(process.argv[2], `${name}${suffix}.png`) });
  if (program === simweave) {
    await page.locator("#build .card").nth(2).click();
    await shoot("-build");
    await button(page, "Watch").click();
  }
  await runTo(page, time);
  await page.waitForTimeout(1500);
  const entities = page.locator(".entity");
  if ((await entities.count()) > 0) await entities.last().click();
  await page.waitForTimeout(300);
  await shoot("");
  for (const cleanUp of cleanUps) await cleanUp();
}
await browser.close();
