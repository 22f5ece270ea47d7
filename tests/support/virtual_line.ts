// Drives the dialogue on a virtual clock, so that a ten-second timeout costs no time.

import assert from "node:assert/strict";
import { fill, isSteady } from "../../lib/banner/fill.ts";
import { parseIssue } from "../../lib/banner/issue_escapes.ts";
import { parseCommand } from "../../lib/cli/command.ts";
import { tablesOf } from "../../lib/config/table_formats.ts";
import { converse } from "../../lib/dialogue/dialogue.ts";
import { PIECES } from "../../lib/dialogue/pieces.ts";
import { carriedOver, newDialogueState } from "../../lib/dialogue/state.ts";
import { DEFAULT_CHARACTERS } from "../../lib/termios/characters.ts";
import { FIXED_FACTS } from "./facts.ts";

/** A serial port as Linux starts it, but at a speed that no default has. */
const FOUND = {
  iflag: 0x500,
  oflag: 0x5,
  cflag: 0xcb0,
  lflag: 0x8a3b,
  ispeed: 57600,
  ospeed: 57600,
  cc: DEFAULT_CHARACTERS,
};

const LOADED = new Map();
for (const piece of Object.values(PIECES)) LOADED.set(piece, await piece());

/** A real getty hibernates only after this long, so only then does waking take time. */
const IDLE_MS = 10_000;

/** A step of the caller's: the kernel signals a BREAK. */
export const SIGNAL = { arrival: "break" };

/** A step of the caller's: `keys` arrive this long after getty starts to wait. */
export const late = (ms, keys) => ({ ms, keys });

/** A step of the caller's: files change under the prompt. */
export const edit = (files) => ({ files, arrival: "banner-changed" });

/**
 * Runs a whole command line, such as `"std.9600 ttyS0"`, and returns its transcript.
 *
 * `type` lists the caller's steps, each taken when getty next waits for input. `at` lists
 * `[ms, keys]` that arrive whatever getty is doing. `far` answers what getty writes.
 *
 * It then runs again, hibernating wherever getty may, and the line must see the same. With
 * `wakeMs` there is only that second run, and each wake-up takes that long. With `upgradeAt` too,
 * the first wake-up at that place is into another release.
 */
export function dialogue(args, options = {}) {
  const files = { ...options.files };
  const machine = {
    readFile: (path) =>
      path in files
        ? { ok: true, bytes: files[path] }
        : { ok: false, missing: true, cause: "No such file or directory" },
    isCharacterDevice: (path) => /^\/dev\/tty/.test(path),
    isTerminal: (path) => /^\/dev\/tty/.test(path),
    isProgram: (path) => !options.missing?.includes(path),
    variable: (name) => options.env?.[name] ?? null,
  };
  const words = typeof args === "string" ? args.split(" ") : args;
  const command = parseCommand(words, { invokedAs: "getty", machine, tables: tablesOf(machine) });
  if (command.kind !== "serve") throw new Error(`Not served: ${command.message}`);
  const run = (more) =>
    new VirtualLine({ ...options, files: { ...files }, ...more }).run(command.reading.service);
  if (options.wakeMs !== undefined) return run({});

  // The far end may have a memory, so the second run gets the answers that the first one got.
  const answers = [];
  const { far = () => "" } = options;
  const awake = run({ far: (...given) => answers[answers.push(far(...given)) - 1] });
  answers.reverse();
  const woken = run({ far: () => answers.pop(), wakeMs: 0 });
  assert.deepEqual(effects(woken), effects(awake), "Hibernation made a difference");
  return awake;
}

/** Requests that only ask. A dialogue that wakes may make more of them. */
const QUESTIONS = [
  "now",
  "take-answer-request",
  "kernel-console",
  "count-input",
  "compose",
  "read",
  "await-input",
  "await-caller",
  "report",
];

function effects({ outcome, time, unread, requests }) {
  const actions = requests.filter(({ kind }) => !QUESTIONS.includes(kind));
  return { outcome, time, unread, actions: JSON.stringify(actions) };
}

/** Runs the class `test`, made of these capabilities, beside the classes of `table`. */
export function gettytab(capabilities, { table = "", ...options } = {}) {
  const files = { "/etc/gettytab": `test:${capabilities}:\n${table}\n`, ...options.files };
  return dialogue("--gettytab /etc/gettytab test ttyS0", { ...options, files });
}

/** The same plain 8-bit line in each of the three forms. */
export const FORMS = {
  gettytab: (options) => gettytab("np:nc:plain-name", options),
  gettydefs: (options) =>
    dialogue("-h ttyS0 one", {
      ...options,
      files: {
        "/etc/gettydefs": "one# B9600 CLOCAL # B9600 SANE #login: #one\n",
        ...options.files,
      },
    }),
  agetty: (options) => dialogue("--nohostname ttyS0 9600", options),
};

class VirtualLine {
  time = 0;
  output = "";
  /** Every request, with the time at which it was made. */
  requests = [];
  hibernations = 0;
  /** `{at, keys}` for each burst that has not been read, in order of time. */
  #arrivals = [];
  #limit = { at: Infinity };

  constructor(options) {
    this.options = options;
    this.steps = [options.type ?? []].flat();
    for (const [at, keys] of options.at ?? []) this.#arrive(at, keys);
  }

  run({ plans, port, notices, claim, call, callOnVirtualConsole }) {
    const { kind = "pseudo-terminal", found = {}, environment = [] } = this.options;
    const line = {
      path: port ?? "/dev/ttyS0",
      kind,
      found: { ...FOUND, ...found },
      kernelFraming: this.options.kernelFraming,
      inherited: port === null,
      isShared: port !== null && claim.share !== null,
      call: kind === "virtual-console" ? callOnVirtualConsole : call,
      controlling: this.options.controlling ?? true,
      abandonMs: this.options.abandonMs ?? Infinity,
      environment,
    };
    let state = newDialogueState(line.found, null);
    let script = converse(plans, line, state);
    let outcome;
    try {
      for (let answer, isWaking = false; !outcome;) {
        const { done, value } = script.next(answer);
        if (done) outcome = value;
        else if (value.place && !isWaking && this.options.wakeMs !== undefined) {
          state = this.#hibernate(value, { ...state, place: value.place, hasSlept: true });
          if (value.place.at === this.options.upgradeAt) state = this.#upgrade(state);
          script = converse(plans, line, state);
          isWaking = true;
        } else {
          isWaking &&= !("until" in value);
          answer = this.#answer(value);
        }
      }
    } catch (thrown) {
      if (thrown instanceof Error) throw thrown;
      outcome = thrown;
    }
    const made = (kind) => this.requests.filter((request) => request.kind === kind);
    const modes = made("set-modes").map((request) => request.modes);
    return {
      outcome,
      /** What the host is told about taking the line. */
      claim,
      launch: outcome.launch,
      /** The last argument that login got. */
      name: outcome.launch?.arguments.at(-1),
      output: this.output,
      time: this.time,
      modes,
      lastModes: modes.at(-1),
      log: [...notices, ...made("log")].map(({ message }) => message),
      unread: this.#arrivals.map(({ keys }) => keys).join(""),
      requests: this.requests,
      made,
      hibernations: this.hibernations,
    };
  }

  /** Sleeps until the wait would end, takes `wakeMs` more, and returns the state as JSON keeps it. */
  #hibernate(wait, state) {
    const carried = JSON.parse(JSON.stringify(state));
    if (this.hibernations++ < 20) assert.deepEqual(carried, state);
    if (this.#waiting() > 0) return carried;
    const idleSince = this.time;
    const cause = this.#listen(wait);
    if (cause === "break") this.steps.unshift(SIGNAL);
    if (this.time - idleSince >= IDLE_MS) this.#advance(this.time + this.options.wakeMs);
    return carried;
  }

  #upgrade(old) {
    this.options.upgradeAt = undefined;
    this.#limit = { at: Infinity };
    return carriedOver(old, newDialogueState(old.terminal.modes, null));
  }

  #answer(request) {
    if (request.kind === "give-way") return;
    if (request.kind === "load") return LOADED.get(request.piece);
    const { place: _, ...plain } = request;
    if (plain.kind === "read-and-echo") plain.kind = "read";
    if (this.requests.push({ ...plain, at: this.time }) > 2_000_000) throw new Error("A spin");
    switch (request.kind) {
      case "now":
        return this.time;
      case "pause":
        return this.#advance(this.time + request.ms);
      case "set-time-limit":
        return void (this.#limit = { at: this.time + request.ms, outcome: request.outcome });
      case "write":
        return this.#write(request);
      case "read":
      case "read-and-echo": {
        const arrival = this.#listen(request);
        if (arrival !== "input") return arrival;
        let letters = "";
        while (letters.length < request.letters && /^[a-z]/i.test(this.#arrived()[0]?.keys ?? "")) {
          letters += String.fromCharCode(this.#take());
          this.#answer({ kind: "write", bytes: letters.at(-1) });
        }
        return letters === "" ? this.#take() : { letters };
      }
      case "await-input":
      case "await-caller":
        return this.#listen(request) === "input";
      case "count-input":
        return this.#waiting();
      case "discard":
        return void this.#arrivals.splice(0, this.#arrived().length);
      case "compose":
        return this.#compose(request.parts);
      case "has-program":
        return this.options.hasProgram?.(this.time) ??
          !this.options.missing?.includes(request.login.programs[0]);
      case "read-file": {
        const file = this.options.files[request.path];
        return file?.length <= request.limit ? file : null;
      }
      case "kernel-console":
        return this.options.console ?? null;
      case "has-file":
        return request.path in this.options.files;
      case "has-terminfo":
        return (this.options.terminfo ?? ["vt100", "vt102", "vt220", "xterm"]).includes(
          request.type,
        );
    }
  }

  #write({ bytes, until = Infinity }) {
    if (this.options.isStopped) {
      this.#advance(until);
      return false;
    }
    this.output += bytes;
    this.#arrive(this.time + (this.options.lagMs ?? 1), this.options.far?.(bytes, this) ?? "");
    return true;
  }

  #listen({ until, watchBanner }) {
    while (this.#arrivals.length === 0 && this.steps.length > 0) {
      const step = this.steps.shift();
      Object.assign(this.options.files, step.files);
      if (step.arrival === "banner-changed" && !watchBanner) continue;
      if (step.arrival) return step.arrival;
      this.#arrive(this.time + (step.ms ?? 0), step.keys ?? step);
    }
    for (;;) {
      const next = this.#arrivals[0]?.at ?? Infinity;
      this.#advance(Math.min(next, until));
      if (next > until) return "timeout";
      if (this.#arrivals[0]?.at <= this.time) return "input";
    }
  }

  /** Time that would never come ends the transcript with getty still waiting. */
  #advance(to) {
    const end = Math.min(this.#limit.at, this.options.endAt ?? Infinity);
    if (to === Infinity && end === Infinity) throw { kind: "waiting" };
    this.time = Math.max(this.time, Math.min(to, end));
    this.#crossWire();
    if (to >= end) throw end === this.#limit.at ? this.#limit.outcome : { kind: "waiting" };
  }

  /** Keys that are a function depend on the line's speed, and return `[ms later, bytes]` items. */
  #crossWire() {
    for (let index = 0; this.#arrivals[index]?.at <= this.time; index++) {
      const { at, keys } = this.#arrivals[index];
      if (typeof keys === "string") continue;
      this.#arrivals.splice(index--, 1);
      const { modes } = this.requests.findLast(({ kind }) => kind === "set-modes") ?? {};
      for (const [ms, bytes] of keys(modes?.ispeed, this)) this.#arrive(at + ms, bytes);
    }
  }

  #arrive(at, keys) {
    const index = this.#arrivals.findLastIndex((burst) => burst.at <= at) + 1;
    if (keys !== "") this.#arrivals.splice(index, 0, { at, keys });
  }

  #arrived() {
    const later = this.#arrivals.findIndex(({ at }) => at > this.time);
    return this.#arrivals.slice(0, later < 0 ? Infinity : later);
  }

  #waiting() {
    return this.#arrived().reduce((count, { keys }) => count + keys.length, 0);
  }

  #take() {
    const [burst] = this.#arrivals;
    const byte = burst.keys.charCodeAt(0);
    burst.keys = burst.keys.slice(1);
    if (burst.keys === "") this.#arrivals.shift();
    return byte;
  }

  #compose(parts) {
    const templates = parts.map((part) => {
      if (Array.isArray(part)) return part;
      const paths = part.paths === "standard" ? ["/etc/issue"] : part.paths;
      return paths.flatMap((path) => parseIssue(this.options.files[path] ?? "", part.percent));
    });
    const facts = { ...FIXED_FACTS, ...this.options.facts };
    const steady = templates.flat().filter((piece) => typeof piece === "string" || isSteady(piece));
    return {
      texts: templates.map((template) => fill(template, facts)),
      steady: fill(steady, facts),
    };
  }
}
