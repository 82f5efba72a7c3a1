import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";

import { button, example, folder, launch, open, runTo, simweave } from "./support.js";

const browser = await launch();
after(() => browser.close());

const events = (page, count) => page.getByText(`${count} events`, { exact: true }).waitFor();
const card = (page, name) => page.getByRole("group", { name, exact: true });

test("the bank is watched and stepped", async (t) => {
  const flags = ["--studio", "--set", "interarrival=2", "--set", "service=7"];
  const page = await open(t, browser, example("bank"), flags, { reducedMotion: "reduce" });
  await events(page, 0);
  assert.equal(await page.locator(".link").count(), 4);

  // The teller and the arrivals start, a customer is made, and the customer joins the line.
  for (const count of [1, 2, 3, 4]) {
    await button(page, "Step").click();
    await events(page, count);
  }
  assert.equal(await page.getByLabel("Time", { exact: true }).textContent().then(Number), 2);
  assert.match(await card(page, "line").textContent(), /1 waiting/);
  await page.keyboard.press("ArrowRight");
  await events(page, 5);
  assert.match(await card(page, "counter").textContent(), /1\/1/);
  assert.match(await page.getByLabel("Event list").textContent(), /9\.0+Teller #1 resumes/);

  await button(page, "Customer #3").click();
  await page.getByLabel("Lifecycle", { exact: true }).getByText("queued at line").waitFor();
  await runTo(page, 20);
  assert.match(await page.getByLabel("Lifecycle", { exact: true }).textContent(), /ended.*9\.0+finished/);

  await button(page, "Restart").click();
  await events(page, 0);
});

test("it plays until it is paused, and entities travel", async (t) => {
  const page = await open(t, browser, example("bank"), ["--studio"]);
  await button(page, "Play").click();
  // Between two cards, where only a dot on its way can be.
  await page.waitForFunction(() => {
    const [from, to] = ["Customer", "line"].map((name) =>
      document.querySelector(`.card[aria-label=${name}] .face`).getBoundingClientRect(),
    );
    return [...document.querySelectorAll(".entity")]
      .map((dot) => dot.getBoundingClientRect().x)
      .some((x) => x > from.right && x < to.left);
  });
  await page.getByLabel("Speed").fill("4");
  await page.getByText("ended", { exact: true }).waitFor();
  await button(page, "Restart").click();
  await page.getByLabel("Speed").fill("-1");
  await button(page, "Play").click();
  await button(page, "Pause").click();
  await button(page, "Play").waitFor();
});

test("any value becomes a number, a gauge or a chart", async (t) => {
  const page = await open(t, browser, example("mixed"), ["--studio"]);
  await runTo(page, 50);
  await button(page, "Values").click();
  await page.getByLabel("Find a value").fill("polish.fr");
  for (const [style, part] of [
    ["gauge", ".needle"],
    ["chart", ".line"],
    ["number", ".reading"],
  ]) {
    await page.locator(".values").getByLabel(`polish.free as a ${style}`).click();
    await page.locator(`.tile.${style}`, { hasText: "polish.free" }).locator(part).waitFor({ state: "attached" });
  }
  assert.equal(await page.locator(".values li").count(), 1);
});

test("movers, sensors and a model's own picture are drawn", async (t) => {
  const patrol = await open(t, browser, example("patrol"), ["--studio"]);
  await runTo(patrol, 2);
  assert.equal(await patrol.locator(".mover.senses title").textContent(), "cutter at (30, 0)");
  assert.equal(await patrol.locator(".sensor circle").count(), 1);

  const wash = await open(t, browser, example("car_wash"), ["--studio"]);
  const depth = () => wash.locator(".drawing rect").getAttribute("height").then(Number);
  assert.equal(await depth(), 100);
  await runTo(wash, 30);
  assert.ok((await depth()) < 100);
});

test("a queue of 100,000 is a count", async (t) => {
  const path = join(folder(t), "rush.toml");
  const door = 'door = { kind = "source", interarrival = 5, batch = 100001, limit = 100001, to = "till" }';
  const till = 'till = { kind = "server", service = 1, to = "exit" }';
  writeFileSync(path, ["format = 1", "[blocks]", door, till, 'exit.kind = "sink"'].join("\n"));
  const page = await open(t, browser, simweave, ["studio", path]);
  await button(page, "Watch").click();
  await page.getByLabel("Time to run to").fill("5.5");
  await button(page, "Run to").click();
  await card(page, "till").getByText("100,000 waiting").waitFor();
  assert.ok((await page.locator("#watch svg *").count()) < 600);
});
