// The report, the timeline and the sequence chart, opened from disk.

import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import { BLINKY, MARKUP, Project, REPOSITORY, fits, shows } from "./rig.js";

/** @typedef {import("playwright-core").Page} Page */

/** @param {Project} project */
function openReport(project) {
  return project.open(pathToFileURL(project.path("fsvp-out/index.html")).href);
}

/** @param {Page} page @param {string} name */
function lane(page, name) {
  return page.locator(".lane", { has: page.getByTitle(name, { exact: true }) });
}

/** Exports the chart, and has Mermaid itself draw it. Returns the source and the drawing's text. @param {Page} page */
async function throughMermaid(page) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#export")]);
  const source = fs.readFileSync(await download.path(), "utf8");
  const blank = await page.context().newPage();
  await blank.addScriptTag({ path: `${REPOSITORY}/web/node_modules/@mermaid-js/tiny/dist/mermaid.tiny.js` });
  const drawn = await blank.evaluate(async (source) => {
    const { svg } = await window.mermaid.render("chart", source);
    return new window.DOMParser().parseFromString(svg, "text/html").body.textContent;
  }, source);
  await blank.close();
  return { source, drawn };
}

test("one click leads from a failed test to its timeline and chart", async (t) => {
  const project = new Project(t);
  const passing = project.read("test-cases/address-assignment/01-unaddressed.yaml");
  const failing = `${passing.replace(/^name: .*/m, "name: Output 0 follows the F-CPU")}  - await: { output0: on, within: 200 ms }\n`;
  project.write("test-cases/address-assignment/t.yaml", failing);
  project.fsvp("test test-cases/address-assignment/t.yaml test-cases/profisafe/data-exchange.yaml", 1);
  const page = await openReport(project);
  await page.setViewportSize({ width: 390, height: 800 });
  const figuresFit = await page.locator(".treemap a").evaluateAll((tiles) =>
    tiles.filter((tile) => window.getComputedStyle(tile, "::after").content === "none").map((tile) => {
      const figure = document.createRange();
      figure.selectNode(tile.lastChild);
      return figure.getBoundingClientRect().width <= tile.clientWidth;
    }));
  assert.deepEqual(new Set(figuresFit), new Set([true]));
  await fits(page, "report");
  await page.getByRole("link", { name: "Timeline" }).click();

  // The cursor starts at the failure.
  await shows(page.locator("#failure"), "output0: off");
  const atFailure = {
    "test": "await: { output0: on, within: 200 ms }", "fcpu.state": "data exchange", "diagnoses": "none", "fcpu.inputs.values": "33 (0x21)",
    "fcpu.outputs.values": "6", "led.diag_green": "on", "output0": "off", "output1": "on", "input5": "high", "switch.p1": "high",
  };
  for (const [name, value] of Object.entries(atFailure)) await shows(lane(page, name).locator(".value"), value);
  assert.deepEqual(await page.locator(".blamed .name").allTextContents(), ["output0"]);
  await fits(page, "timeline");

  // At first the module has no address, and the red LED blinks.
  const canvas = lane(page, "led.diag_red").locator("canvas");
  const flashes = await canvas.evaluate((canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, canvas.height / 2, canvas.width / 2, 1);
    const lit = Array.from({ length: data.length / 4 }, (_, x) => Number(data[4 * x + 3] > 200 && data[4 * x] > 200 && data[4 * x + 2] < 100));
    return lit.join("").match(/1{10,}/g).length;
  });
  const seconds = project.results().tests.find((result) => result.failure).virtual_ns / 1e9;
  assert.ok(Math.abs(flashes - seconds) <= 1, `2 Hz makes no ${flashes} flashes in half of ${seconds} s`);
  await canvas.click({ position: { x: (await canvas.boundingBox()).width / 10, y: 5 } });
  await shows(lane(page, "diagnoses").locator(".value"), "no valid address");

  const whole = await page.textContent("#span");
  await page.click("#zoom-failure");
  assert.match(await page.textContent("#span"), /^\d\.\d+ s to /);
  await page.keyboard.press("+");
  await page.keyboard.press("+");
  await fits(page, "timeline-zoomed");
  await page.click("#zoom-all");
  assert.equal(await page.textContent("#span"), whole);
  assert.equal(await lane(page, "supply.load").isVisible(), false);
  await page.fill("#find", "supply");
  await shows(lane(page, "supply.load").locator(".value"), "24 V");

  await page.click("#show-chart");
  assert.deepEqual((await page.locator("#parties b").allTextContents()).slice(0, 5), ["station", "F-CPU", "a", "b", "coding_element"]);
  await shows(page.locator(".record"), /write command version 1, command 4 \(confirm\)/);
  await shows(page.locator(".cyclic"), /\d{3}× until .*values 0x06Every 4 ms/);
  assert.ok((await page.locator(".entry").count()) < 300);
  await fits(page, "chart");
  const { source, drawn } = await throughMermaid(page);
  assert.match(source, /loop \d{3} times/);
  for (const text of ["F-CPU", "F-parameters: source 1, destination 1025, watchdog 150 ms", "failed: output0: off"]) assert.ok(drawn.includes(text), text);
  await page.locator(".entry.reset > button").last().click();
  await shows(lane(page, "test").locator(".value"), /do: reintegrate|power: cycle/);
});

test("20 minutes stay small and keep every edge, and users' text stays text", async (t) => {
  const project = new Project(t);
  project.compile(BLINKY);
  const [name, net] = [MARKUP, `led ${MARKUP}`].map((text) => JSON.stringify(text));
  project.write("p.board.yaml", `format: 1\nmcus: { m: { chip: stm32f207 } }\nnets: { ${net}: { pins: [m.PB0] } }`);
  const steps = `[power: on, wait: 1200.25 s, expect: { ${net}: on }]`;
  project.write("t.yaml", `format: 1\nname: ${name}\nboard: p.board.yaml\nfirmware: p.elf\nsteps: ${steps}`);
  project.fsvp("test t.yaml", 1);
  const page = await openReport(project);
  await page.getByRole("link", { name: "Timeline" }).click();
  await shows(page.locator("#title"), MARKUP);
  assert.ok(fs.statSync(new URL(page.url())).size < 300_000);
  await fits(page, "timeline-long");

  // The first seconds are still there.
  await page.click("#show-chart");
  await shows(page.locator(".entry.text"), /1,200× until 1200.* s.*"<b>tick<\/b>\\n"/);
  const { drawn } = await throughMermaid(page);
  assert.ok(drawn.includes(`failed: led ${MARKUP}: off`), drawn.slice(-600));
  await page.locator(".entry.repeats > button").click();
  await page.click("#zoom-out");
  const led = lane(page, `led ${MARKUP}`);
  for (const [x, value] of [[20, "on"], [(await led.locator("canvas").boundingBox()).width - 20, "off"]]) {
    await led.locator("canvas").click({ position: { x, y: 5 } });
    await shows(led.locator(".value"), value);
  }
  assert.match(await page.textContent("#span"), /^840\.\d+ ms to 1\.04\d* s$/);
});
