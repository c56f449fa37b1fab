// The text of the board's terminals and of the console, and a line to type in.

import { button, make, write } from "../../trace/web/common.js";

/** @typedef {{ name: string | null, text: string, full: boolean }} Received Without a name, it is the console. */

const ENDINGS = { CR: "\r", LF: "\n", "CR LF": "\r\n", "no end": "" };
const NO_INPUT = "To type to the firmware, put a terminal on the board.";

export class Terminals {
  /** @param {HTMLElement} home @param {(step: object) => Promise<boolean>} act */
  constructor(home, act) {
    this.home = home;
    this.act = act;
    /** @type {Map<string | null, { screen: HTMLElement, note: HTMLElement }>} */
    this.cards = new Map();
  }

  /** @param {Received[]} all */
  show(all) {
    for (const { name, text, full } of all) {
      const { screen, note } = this.cards.get(name) ?? this.addCard(name);
      const isAtEnd = screen.scrollHeight - screen.scrollTop - screen.clientHeight < 4;
      write(screen, text);
      if (isAtEnd) screen.scrollTop = screen.scrollHeight;
      const isAlone = name === null && all.length === 1;
      write(note, full ? "It is full, and keeps no more." : isAlone ? NO_INPUT : "");
    }
  }

  /** @param {string | null} name */
  addCard(name) {
    const parts = { screen: make("pre", "screen"), note: make("p", "dim") };
    const card = make("section", "card terminal", make("h2", "", name === null ? "Console" : `Terminal: ${name}`), parts.screen, parts.note);
    if (name !== null) card.append(make("fieldset", "acts", this.form(name)));
    this.home.append(card);
    this.cards.set(name, parts);
    return parts;
  }

  /** @param {string} name */
  form(name) {
    const [line, ending] = [make("input", "grow"), make("select")];
    Object.assign(line, { ariaLabel: `Text for ${name}`, placeholder: "Text to send", autocomplete: "off", spellcheck: false });
    ending.ariaLabel = ending.title = "What ends the line";
    ending.append(...[...Object.keys(ENDINGS), "hex"].map((label) => new Option(label)));
    const set = (/** @type {unknown} */ value) => this.act({ set: { [name]: value } });
    const form = make("form", "row", line, ending, make("button", "", "Send"), button("Clear", () => set("clear")));
    form.onsubmit = async (event) => {
      event.preventDefault();
      const typed = line.value;
      if ((await set({ send: bytes(typed, ending.value) })) && line.value === typed) line.value = "";
    };
    return form;
  }
}

/** As a test writes them. @param {string} typed @param {string} ending */
function bytes(typed, ending) {
  if (!(ending in ENDINGS)) return { hex: typed };
  const text = typed + ENDINGS[/** @type {keyof ENDINGS} */ (ending)];
  // A test would take `$word` for an argument, and work `$(…)` out.
  if (!/^\$(\(|[^\r\n]*$)/.test(text)) return text;
  return { hex: Array.from(new TextEncoder().encode(text), (byte) => byte.toString(16).toUpperCase().padStart(2, "0")).join(" ") };
}
