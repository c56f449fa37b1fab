// The live view, driven as a user would.

import assert from "node:assert/strict";
import { once } from "node:events";
import http from "node:http";
import { text } from "node:stream/consumers";
import { test } from "node:test";

import { BLINKY, MARKUP, Project, fits, shows } from "./rig.js";

/** @typedef {import("playwright-core").Page} Page */

const RUNNING = `format: 1
name: An addressed module exchanges data
use: f-diq.setup.yaml
always: [outputs off while passivated]
sequences:
  start: [{ do: { store address: { source: 1, destination: 1025 } } }, power: on, wait: 1 h]
steps:
  - do: start
  - expect: { fcpu.state: data exchange }
`;

/** @param {Page} page @param {string} name */
function item(page, name) {
  return page.locator(`[data-lane="${name}"]`);
}

/** @param {Page} page @param {string} name @param {string} state */
function lampIs(page, name, state) {
  return item(page, name).getByRole("img", { name: state, exact: true }).waitFor();
}

/** @param {Page} page @param {string} name */
function press(page, name) {
  return page.getByRole("button", { name, exact: true }).click();
}

/** @param {Page} page @param {string} step */
async function type(page, step) {
  await page.fill("#step", step);
  await press(page, "Do");
}

/** @param {Page} page @param {string} name */
async function save(page, name) {
  await page.fill("#name", name);
  await press(page, "Save as test");
}

/**
 * To the server that the test has started.
 * @param {string} url @param {string} path @param {string} [body] @param {Record<string, string>} [headers]
 */
async function request(url, path, body, headers = {}) {
  const [response] = await once(http.request(url + path, { method: body === undefined ? "GET" : "POST", headers }).end(body), "response");
  return { status: response.statusCode, body: await text(response) };
}

/** @param {string} url @param {(state: any) => unknown} isReached */
async function until(url, isReached) {
  for (;;) {
    const state = JSON.parse((await request(url, "state")).body);
    if (isReached(state)) return state;
    assert.ok(state.running || state.saved, JSON.stringify([state.failure, state.ending]));
  }
}

test("what the user does is saved as a test that does the same, and the run is no evidence", async (t) => {
  const project = new Project(t);
  project.write("test-cases/t.yaml", RUNNING);
  const run = await project.live("test test-cases/t.yaml");
  const page = await project.open(run.url);
  await shows(item(page, "fcpu.state"), "data exchange");
  await lampIs(page, "led.diag_green", "on");
  const branches = async () => parseInt((await page.locator(".metric", { hasText: "branches" }).locator("output").textContent()).replace(",", ""));
  const before = await branches();

  for (const name of ["input0", "input5"]) await page.getByRole("switch", { name }).click();
  await shows(item(page, "fcpu.inputs.values"), "33 (0x21)");
  await press(page, "outputs.values bit 1");
  await lampIs(page, "output1", "on");
  await shows(page.locator("#status"), "not evidence");

  await page.selectOption("#target", "bus to module");
  await page.selectOption("#fault", { label: "frames are lost" });
  await press(page, "Inject");
  await shows(item(page, "fcpu.state"), "passivated");
  await shows(item(page, "diagnoses"), "watchdog expired");
  await lampIs(page, "output1", "off");
  await shows(page.locator("#log li"), "output1: off");
  await fits(page, "live-fault");
  await press(page, "Repair");
  await press(page, "Acknowledge");
  await lampIs(page, "output1", "on");

  // A mistake changes nothing, and a step that fails can be taken back.
  await type(page, "set: { inptu1: on }");
  await shows(page.locator("#refusal"), "did you mean `input1`?");
  await type(page, "expect: { output2: on }");
  await shows(page.locator("#status"), "Seen: output2: off");
  await save(page, "Red");
  await shows(page.locator("#saved p"), "it fails in the same way");
  await press(page, "Take back");
  await shows(page.locator("#status"), "You have taken over");

  await press(page, "Pause");
  await page.locator("[value=paused][aria-pressed=true]").waitFor();
  await press(page, "Expect this state");
  await shows(page.locator("#log li").first(), "expect: {");
  await save(page, "Red");
  await shows(page.locator("#refusal"), "red.yaml` exists");
  await save(page, "../Lost frames");
  await shows(page.locator("#saved p"), "with the same instructions run");
  assert.ok((await branches()) > before);
  await fits(page, "live");
  await press(page, "Finish");
  assert.match((await run.exits(1)).stdout, /NOT VALID EVIDENCE: the live view changed the run\n.*set: \{ input0: on \}/);

  const saved = project.read("test-cases/lost-frames.yaml");
  assert.match(saved, /- power: on\n {2}- wait: \d+ ms\n {2}- set: \{ input0: on \}\n[^]*- fcpu: acknowledge\n[^]*output1: on.*values: 0x21/);
  project.fsvp("test test-cases/lost-frames.yaml --engine interpreter --out again", 0);
  const [live, again] = [project.results(), project.results("again")];
  assert.deepEqual([live.valid_evidence, live.tests[0].verdict, again.valid_evidence], [false, "inconclusive", true]);
  for (const key of ["virtual_ns", "instructions"]) assert.equal(again.tests[0][key], live.tests[0][key]);
  const counts = (/** @type {string} */ out) => project.read(`${out}/coverage/lcov.info`);
  assert.ok(counts("again") === counts("fsvp-out"));
  assert.match(project.fsvp("test test-cases/red.yaml --out red", 1), /seen: +output2: off/);
});

test("`fsvp run` draws any board", async (t) => {
  const project = new Project(t);
  project.compile(BLINKY);
  const nets = `led1: { pins: [m.PB0] }, lamp: { pins: [m.PB14] }, ${JSON.stringify(MARKUP)}: { pins: [m.PC13], pull: up, active: low }`;
  project.write("p.board.yaml", `format: 1\nmcus: { m: { chip: stm32f207 } }\nnets: { ${nets}, usart3.tx: { pins: [m.PD8] }, supply: { pins: [m.PC0], voltage: 24 V, divider: 11 } }`);
  const run = await project.live("run p.elf --board p.board.yaml --out fsvp-out");
  const page = await project.open(run.url);
  for (const state of ["on", "off"]) await lampIs(page, "led1", state);
  await lampIs(page, "lamp", "on");
  await page.getByRole("switch", { name: MARKUP }).click();
  await lampIs(page, "lamp", "off");
  await item(page, "supply").locator("input").fill("18.5 V");
  await page.keyboard.press("Enter");
  await shows(page.locator("#log li"), "set: { supply: 18.5 V }");
  await shows(page.locator("#log li"), "<b>tick</b>");
  await type(page, "expect: { m.var.ticks: { at_least: 10 } }");
  await shows(page.locator("#log li"), "m.var.ticks");
  assert.equal(await page.isVisible("#fcpu"), false);
  await shows(page.locator(".terminal"), /hello\s+<b>tick<\/b>[^]*put a terminal on the board/);
  await fits(page, "live-run");
  await page.setViewportSize({ width: 1200, height: 900 });
  const note = item(page, "usart3.tx").locator("output");
  await shows(note, "floating");
  assert.ok(((await note.boundingBox())?.height ?? Infinity) < 20, "the note is broken over two lines");

  await press(page, "Flat out");
  await shows(page.locator("#now"), /^\d{3,}\./);
  await press(page, "Pause");
  await save(page, MARKUP);
  await shows(page.locator("#saved p"), "with the same instructions run");
  const file = await page.textContent("#saved code");
  const [timeline] = await Promise.all([page.context().waitForEvent("page"), page.getByRole("link", { name: "Timeline" }).click()]);
  await shows(timeline.locator(".lane"), "18.5 V");
  await press(page, "Finish");
  assert.match((await run.exits(0)).stdout, /^hello\n<b>tick<\/b>\n/);
  assert.equal(project.results().valid_evidence, false);
  assert.ok(project.fsvp(`test ${file}`, 0).includes(`PASS  ${MARKUP}`));
});

test("a terminal shows its text, and what is typed there is saved", async (t) => {
  const project = new Project(t);
  project.compile(`#include "drivers.h"
    int main(void) {
        uart_setup(115200);
        uart_write("ready\\r\\n> ");
        for (;;) {
            char text[2] = {uart_read(), 0};
            uart_write(text[0] == '\\r' ? " ok\\r\\n> " : text);
        }
    }`);
  const nets = "tx: { pins: [m.PA2, pc.RX] }, rx: { pins: [m.PA3, pc.TX] }";
  project.write("p.board.yaml", `format: 1\nmcus: { m: { chip: stm32f207 } }\ndevices: { pc: { model: terminal, baud: 115200 } }\nnets: { ${nets} }`);
  const run = await project.live("run p.elf --board p.board.yaml");
  const page = await project.open(run.url);
  const screen = page.locator(".screen");
  await shows(screen, "ready");
  for (const [typed, ending, shown] of [["$PING", "no end", "> $PING"], ["01 FF 0D", "hex", "PING‹01›‹FF› ok"], [MARKUP, "CR", `${MARKUP} ok`]]) {
    await page.getByLabel("What ends the line").selectOption(ending);
    await page.getByLabel("Text for pc").fill(typed);
    await press(page, "Send");
    await shows(screen, shown);
  }
  await fits(page, "live-terminal");
  await press(page, "Clear");
  await shows(screen, /^$/);
  await page.getByLabel("Text for pc").fill("speed 3, now");
  await page.keyboard.press("Enter");
  await shows(screen, /now ok\s+>/);
  await save(page, "Talk");
  await shows(page.locator("#saved p"), "with the same instructions run");
  await press(page, "Finish");
  await run.exits(0);

  const saved = project.read("talk.yaml");
  for (const part of [String.raw`- set: { pc: { send: "speed 3, now\r" } }`, String.raw`pc: "speed 3, now ok\r\n> " }`]) assert.ok(saved.includes(part), saved);
  project.fsvp("test talk.yaml", 0);
  project.write("talk.yaml", saved.replace("speed 3", "speed 4"));
  project.fsvp("test talk.yaml", 1);
});

test("each example module can be worked, and takes each kind of fault that is offered", async (t) => {
  const project = new Project(t);
  const tried = new Set();
  for (const board of ["f-di", "f-dq", "f-ai", "profibus"]) {
    const setUp = board === "profibus" ? "line" : board;
    const steps = "[do: { store address: { source: 1, destination: 1025 } }, power: on, await: { fcpu.state: data exchange, within: 2 s }]";
    project.write(`test-cases/${board}/t.yaml`, `format: 1\nname: ${board}\nuse: ${setUp}.setup.yaml\nsteps: ${steps}`);
    const { url, exits } = await project.live(`test test-cases/${board}/t.yaml`);
    const page = await project.open(url);
    await shows(page.locator("#status"), "The test passed");
    if (board === "f-di") await page.getByRole("switch", { name: "contact0" }).first().click();
    if (board === "f-dq" || board === "profibus") await press(page, "outputs.values bit 0");
    if (board === "f-ai") await page.getByLabel("current0").first().fill("12.5 mA").then(() => page.keyboard.press("Enter"));
    await shows(page.locator("#log li"), /set: .*(contact0: 1|values: 0x\w+|current0: 12.5 mA)/);
    await fits(page, `live-${board}`);
    await page.goto("about:blank");
    await request(url, "pace", "paused");
    const { faults } = JSON.parse((await request(url, "offers")).body);
    for (const { name, step, repair } of faults) {
      // Faults that differ only in a number or in their target are read in the same way.
      if (tried.size === tried.add(name.replace(/\d/g, "")).size) continue;
      for (const text of repair ? [step, repair] : [step]) {
        const { status, body } = await request(url, "step", text);
        assert.equal(status, 200, `${text}: ${body}`);
        assert.equal(JSON.parse(body).injected.length, Number(text === step && repair !== null), text);
        if (!JSON.parse(body).running || !repair) await request(url, "undo", "");
      }
    }
    await request(url, "finish", "");
    await exits(0);
  }
});

test("a test that is only watched gives the same evidence, whatever is done after its end", async (t) => {
  const project = new Project(t);
  const words = "test test-cases/profisafe/two-modules/acknowledge.yaml";
  project.fsvp(`${words} --out plain`, 0);
  const run = await project.live(words);
  await request(run.url, "pace", "flat out");
  await until(run.url, (state) => state.verdict);
  assert.equal((await request(run.url, "step", "power: off")).status, 200);
  assert.equal((await request(run.url, "save", "Off")).status, 200);
  assert.equal((await until(run.url, (state) => state.saved.replay)).saved.replay.same, true);
  run.child.kill("SIGINT");
  await run.exits(0);
  for (const name of ["results.json", "coverage/lcov.info"]) assert.ok(project.read(`fsvp-out/${name}`) === project.read(`plain/${name}`), name);
});

test("`fsvp run` ends as it does without the live view", async (t) => {
  const project = new Project(t);
  const hang = "while (!(REG(0x40023800) & 1 << 25)) {} return 0;";
  for (const [body, options, code] of [["return 7;", "", 7], [hang, "", 3], ['for (;;) __asm__("wfi");', " --for 35ms", 0]]) {
    project.compile(`#include "rt.h"\nint main(void) { put("x"); ${body} }`);
    project.fsvp(`run p.elf --out plain${options}`, code);
    const run = await project.live(`run p.elf --out fsvp-out${options}`);
    await until(run.url, (state) => state.ending);
    assert.equal((await request(run.url, "step", "power: off")).status, 422);
    await request(run.url, "finish", "");
    assert.equal((await run.exits(code)).stdout, "x");
    assert.ok(project.read("fsvp-out/results.json") === project.read("plain/results.json"), body);
  }
});

test("other hosts and origins are refused, and a test that is ended early does not pass", async (t) => {
  const project = new Project(t);
  project.write("test-cases/t.yaml", RUNNING);
  assert.match(project.fsvp("test test-cases/profisafe --live", 2), /`--live` takes one test/);
  const { url, exits } = await project.live("test test-cases/t.yaml");
  const { port, origin } = new URL(url);
  assert.match(project.fsvp(`test test-cases/t.yaml --live=${port} --out other`, 2), /cannot listen for a browser on port/);
  const foreign = [
    { Host: `example.invalid:${port}` }, { Host: `127.0.0.1.example.invalid:${port}` }, { Host: "127.0.0.1" },
    { Origin: "http://example.invalid" }, { Origin: "null" }, { Origin: "http://127.0.0.1" }, { Origin: `${origin}0` },
    { "Sec-Fetch-Site": "cross-site" }, { "Sec-Fetch-Site": "same-site" },
  ];
  for (const headers of foreign) {
    for (const [path, body] of [[""], ["state"], ["step", "power: off"], ["finish", ""]]) {
      assert.equal((await request(url, path, body, headers)).status, 403, JSON.stringify(headers));
    }
  }
  assert.equal((await request(url, "", undefined, { Host: `localhost:${port}`, Origin: `http://localhost:${port}` })).status, 200);
  for (const path of ["finish", "t.yaml"]) assert.equal((await request(url, path)).status, 404);
  assert.equal((await request(url, "step", "", { "Content-Length": "1000000" })).status, 413);
  for (const step of ["", "{", "wait: 1 s\n- power: off", "[]", "{ power: off, wait: 1 s }"]) assert.equal((await request(url, "step", step)).status, 422, step);
  assert.equal((await until(url, () => true)).actions, 0);
  await request(url, "finish", "");
  assert.match((await exits(1)).stdout, /it was ended early in the live view/);
});
