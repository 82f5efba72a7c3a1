// Starts a studio, and opens it in Chromium.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";

import { chromium } from "playwright-core";

export const root = resolve(import.meta.dirname, "../..");
const built = resolve(root, process.env.CARGO_TARGET_DIR ?? "target", "debug");
export const simweave = join(built, "simweave");
export const example = (name) => join(built, "examples", name);

export function launch() {
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/** A folder that goes when the test ends. */
export function folder(test) {
  const path = mkdtempSync(join(tmpdir(), "simweave-studio-"));
  test.after(() => rmSync(path, { recursive: true }));
  return path;
}

/** The page of a studio that stops with the test. The test fails on an error in the console, or a request elsewhere. */
export async function open(test, browser, program, args, options = {}) {
  const server = spawn(program, args, { stdio: ["ignore", "pipe", "ignore"] });
  const ended = once(server, "exit").then(([code]) => assert.equal(code, null, `${program} ended by itself`));
  const context = await browser.newContext({ viewport: { width: 1440, height: 820 }, ...options });
  const faults = [];
  test.after(async () => {
    await context.close();
    server.kill();
    assert.deepEqual(faults, []);
  });
  const [address] = await Promise.race([once(createInterface(server.stdout), "line"), ended]);
  const page = await context.newPage();
  page.setDefaultTimeout(30_000);
  page.on("console", (message) => ["error", "warning"].includes(message.type()) && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("request", (request) => request.url().startsWith(address) || faults.push(`asked for ${request.url()}`));
  await page.goto(address);
  return page;
}

export const button = (page, name) => page.getByRole("button", { name, exact: true });

export async function runTo(page, time) {
  await page.getByLabel("Time to run to").fill(String(time));
  await button(page, "Run to").click();
  await page.waitForFunction(
    (time) => Number(document.querySelector(".clock output").textContent.replaceAll(",", "")) === time,
    time,
  );
}
