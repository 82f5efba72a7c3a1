import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";

import { button, folder, launch, open, root, runTo, simweave } from "./support.js";

const browser = await launch();
after(() => browser.close());

const block = (page, name) => page.locator(`[data-block="${name}"]`);
const field = (page, name) => page.locator(".sheet").getByLabel(name, { exact: true });
const read = (path) => readFileSync(path, "utf8");

async function type(page, name, text) {
  await field(page, name).fill(text);
  await field(page, name).press("Enter");
}

async function save(page) {
  await page.getByText("Unsaved changes").waitFor();
  await page.keyboard.press("Control+s");
  await page.getByText("Saved", { exact: true }).waitFor();
}

async function openCafe(t, change = (text) => text) {
  const path = join(folder(t), "cafe.toml");
  copyFileSync(join(root, "examples/models/cafe.toml"), path);
  writeFileSync(path, change(read(path)));
  return [await open(t, browser, simweave, ["studio", path]), path];
}

test("a model that is dragged together gives the numbers of `simweave run`", async (t) => {
  const path = join(folder(t), "shop.toml");
  const page = await open(t, browser, simweave, ["studio", path]);
  for (const [place, kind] of ["source", "server", "sink"].entries()) {
    await button(page, `Add a ${kind}`).dragTo(page.getByLabel("Canvas"), {
      targetPosition: { x: 150 + 280 * place, y: 250 },
    });
    await block(page, kind).waitFor();
  }
  for (const [from, to] of [
    ["source", "server"],
    ["server", "sink"],
  ]) {
    await block(page, from).locator(".outlet").dragTo(block(page, to));
    await page.getByLabel(`${from} to ${to}`).waitFor({ state: "attached" });
  }
  await block(page, "source").click();
  await type(page, "interarrival", "exponential(mean=5)");
  await block(page, "server").click();
  // No Enter: leaving the field must do.
  await field(page, "service").fill("triangular(min=1, mode=3, max=7)");
  await block(page, "sink").click();
  await button(page, "No mistakes").waitFor();
  await save(page);

  await button(page, "Run").click();
  await button(page, "Run the experiment").click();
  const expected = JSON.parse(execFileSync(simweave, ["run", path, "--json", "-"], { encoding: "utf8" }));
  const row = page.frameLocator("iframe").locator("tr", { hasText: "sink.time_in_system.mean" }).first();
  const shown = await row.locator("td.number").first().textContent();
  const { mean } = expected.scenarios[0].metrics["sink.time_in_system.mean"];
  assert.equal(shown.trim(), mean.toFixed(shown.trim().split(".")[1].length));
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("link", { name: "JSON" }).click(),
  ]);
  assert.deepEqual(JSON.parse(read(await download.path())), expected);
});

test("a model is built with the keyboard alone", async (t) => {
  const path = join(folder(t), "line.toml");
  const page = await open(t, browser, simweave, ["studio", path]);
  const tabTo = async (label) => {
    for (let presses = 0; presses < 80; presses++) {
      await page.keyboard.press("Tab");
      const name = () => document.activeElement.ariaLabel ?? document.activeElement.labels?.[0]?.textContent;
      if ((await page.evaluate(name)) === label) return;
    }
    assert.fail(`Tab does not reach ${label}`);
  };
  await button(page, "Add a sink").waitFor();
  for (const kind of ["sink", "source"]) {
    await tabTo(`Add a ${kind}`);
    await page.keyboard.press("Enter");
    await page.locator(`[data-block=${kind}]:focus`).waitFor();
  }
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("c");
  await page.keyboard.type("sink\n");
  await page.getByLabel("source to sink").waitFor({ state: "attached" });
  await page.keyboard.press("Escape");
  await page.keyboard.press("Enter");
  await page.keyboard.press("Control+a");
  await page.keyboard.type("door");
  await page.keyboard.press("Tab");
  await page.keyboard.type("4\n");
  await button(page, "No mistakes").waitFor();
  await save(page);
  assert.match(read(path), /\[blocks\.door]\nkind = "source"\nto = "sink"\ninterarrival = 4\n/);
});

test("a bad value's error is at its field, until it is mended", async (t) => {
  const [page] = await openCafe(t);
  await block(page, "till").click();
  await type(page, "service", "exponential(8)");
  await type(page, "servers", "two");
  await button(page, "2 mistakes").waitFor();
  const error = async (name) =>
    page.locator(`[id="${await field(page, name).getAttribute("aria-describedby")}"]`).textContent();
  assert.match(await error("service"), /exponential\(mean=8\)/);
  assert.match(await error("servers"), /expected a whole number from 0, or unlimited, found two/);
  await type(page, "name", "exit");
  await page.getByText("choose another name").waitFor();

  await type(page, "service", "exponential(mean=2)");
  await type(page, "servers", "2");
  await button(page, "No mistakes").waitFor();
  assert.equal(await page.locator("[aria-invalid]").count(), 0);
});

test("moving and deleting are undone to the letter", async (t) => {
  const [page, path] = await openCafe(t);
  const before = await block(page, "hot").boundingBox();
  await block(page, "hot").dragTo(page.getByLabel("Canvas"), { targetPosition: { x: 400, y: 100 } });
  await page.getByText("Unsaved changes").waitFor();
  assert.ok((await block(page, "hot").boundingBox()).y < before.y - 100);
  await page.getByLabel("till to exit").locator(".grip").click({ force: true });
  await page.keyboard.press("Delete");
  await page.getByLabel("till to exit").waitFor({ state: "detached" });
  await button(page, "Build").click();
  await block(page, "hot").click();
  await page.keyboard.press("Delete");
  await block(page, "hot").waitFor({ state: "detached" });

  for (let step = 0; step < 3; step++) await page.keyboard.press("Control+z");
  await page.getByText("Saved", { exact: true }).waitFor();
  await page.keyboard.press("Control+y");
  await save(page);
  assert.ok(read(path).startsWith(read(join(root, "examples/models/cafe.toml")) + "\n[studio.at]\n"));
});

test("a file that changed on disk is not overwritten", async (t) => {
  const [page, path] = await openCafe(t);
  await type(page, "replications", "7");
  const theirs = read(path).replace("until = 50000", "until = 900");
  writeFileSync(path, theirs);
  await button(page, "Save").click();
  await button(page, "Load the file from disk").click();
  await page.getByText("Undo brings your version back").waitFor();
  assert.deepEqual([read(path), await field(page, "until").inputValue()], [theirs, "900"]);
  await button(page, "Undo").click();
  await page.getByText("Unsaved changes").waitFor();
  assert.equal(await field(page, "replications").inputValue(), "7");
});

test("a long run shows its progress, and is cancelled", async (t) => {
  const [page] = await openCafe(t, (text) => text.replace("until = 50000", "until = 1e12"));
  await button(page, "Run").click();
  await button(page, "Run the experiment").click();
  await page.getByText(/0 of 20 replications, at time [1-9]/).waitFor();
  await button(page, "Cancel").click();
  await page.getByText("The run was cancelled.").waitFor();
});

test("markup in a name is text", async (t) => {
  const markup = "<img src=x onerror=alert(1)>";
  const [page] = await openCafe(t, (text) => text.replace("until = 50000", "until = 900"));
  await type(page, "name", markup);
  await block(page, "hot_door").click();
  await type(page, "class", markup);
  await block(page, "hot_door").getByText("class = <img").waitFor();
  await type(page, "name", markup);
  await page.locator(".error", { hasText: markup }).waitFor();

  await button(page, "Watch").click();
  await runTo(page, 100);
  await button(page, "Values").click();
  await page.locator(".values").getByText(`exit.time_in_system.${markup}`).waitFor();
  await button(page, "Run").click();
  await button(page, "Run the experiment").click();
  assert.equal(await page.frameLocator("iframe").locator("h1").textContent(), markup);
  assert.equal(await page.locator("main img").count(), 0);
});
