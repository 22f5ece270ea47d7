// One `getty --ttys` under a seeded mix of edits, restarts, plugging, floods, stopped lines and a
// failing /run. After each step no login is lost, every free line prompts, and a quiet line echoes.

import assert from "node:assert/strict";
import fc from "fast-check";
import { descriptorsOf } from "../support/proc.ts";
import { isStandIn } from "../support/stand_in_login.ts";
import { systemTest } from "../support/system.ts";
import { sleep, until } from "../support/until.ts";
import { assertEchoes, row, RUN_FAULTS, shell, table } from "./rig.ts";

const SECONDS = Number(Deno.env.get("PROPERTY_SECONDS") ?? 0);
const SEED = Number(Deno.env.get("SOAK_SEED") ?? (SECONDS > 0 ? Date.now() % 2 ** 31 : 19790601));
const STEPS = SECONDS > 0 ? 100_000 : 40;

const NAMES = ["a", "b", "c", "d"];
const COMMANDS = ["getty plain", "getty fast", "agetty -i -L 9600", null];

const skipOutput = (line) => line.rest === "" || line.expect(line.rest);

class Soak {
  /** A port has a `line` while it is plugged in, and a `command` while its row is on. */
  ports = NAMES.map((name) => ({ name, line: null, command: COMMANDS[0], login: null }));
  mendRun = null;

  constructor(system) {
    this.system = system;
    this.quiet = system.terminal("quiet");
    for (const port of this.ports) port.line = system.terminal(port.name);
    system.write("/etc/gettytab", table({ fast: "sp#115200" }));
    this.save();
    this.getty = system.getty(["--ttys"]);
  }

  save() {
    const rows = this.ports.map(({ name, command }) => command ? row(name, command) : "");
    this.system.write("/etc/ttys", row("quiet") + rows.join(""));
  }

  /** Notes every login that has started, whether or not its getty lived to record it. */
  findLogins() {
    for (const pid of this.system.pids().filter(isStandIn)) {
      const port = this.ports.find(({ line }) => line?.path === descriptorsOf(pid)[0]?.path);
      if (port && port.login === null) port.login = { pid, shell: port.line.openSlave() };
      else assert.equal(port?.login.pid, pid, "A line has two logins, or one was cut off");
    }
  }

  async logOut(port) {
    const { pid, shell } = port.login;
    if (this.system.pids().includes(pid)) Deno.kill(pid, "SIGKILL");
    await until("login to end", () => !this.system.pids().includes(pid));
    shell.close();
    port.login = null;
  }

  async restart(signal, afterMs) {
    await sleep(afterMs);
    this.getty.kill(signal);
    assert.equal(await this.getty.exit(), signal);
    await until("every child to be login", () => this.system.pids().every(isStandIn));
    this.findLogins();
    await skipOutput(this.quiet);
    this.getty = this.system.getty(["--ttys"]);
  }

  /** Asks for a new prompt until one comes. Keys are lost to a line that is starting over. */
  async awaitPrompt({ name, line }) {
    await until(`a prompt on ${name}`, async () => {
      await skipOutput(line);
      line.send("\x15\r");
      return await line.expect("login: ", { timeout: 400 }).catch(() => false);
    });
  }

  async check(isQuietUndisturbed) {
    for (const port of this.ports) {
      if (port.line && port.command && !port.login) await this.awaitPrompt(port);
    }
    if (!isQuietUndisturbed) await this.quiet.expect("login: ");
    await assertEchoes(this.quiet);
    assert.doesNotMatch(this.quiet.rest, /login: /);
    this.findLogins();
    for (const { name, login } of this.ports.filter(({ login }) => login)) {
      const isThere = this.system.pids().includes(login.pid) && login.shell.read() !== null;
      assert.ok(isThere, `The login on ${name} is lost`);
    }
    assert.deepEqual([this.getty.status, this.system.log.matching(/Unexpected/)], [null, []]);
  }
}

const isFree = ({ line, command, login }) => line && command && !login;

/** Each is given the soak, a port and a random number. */
const ACTIONS = {
  async "log in or out"(soak, port) {
    if (port.login) return await soak.logOut(port);
    if (!isFree(port)) return;
    await until("a login", async () => {
      port.line.send("\x15alice\r");
      for (let look = 0; look < 40 && !port.login; look++) soak.findLogins(), await sleep(10);
      return port.login;
    });
  },
  async "edit"(soak, port, number) {
    port.command = COMMANDS[number % COMMANDS.length];
    soak.save();
    if (number % 3 === 0) await sleep(number % 150);
  },
  async "restart amid names"(soak, _, number) {
    for (const { line } of soak.ports.filter(isFree)) line.send("alice\r");
    await soak.restart(number % 2 ? "SIGTERM" : "SIGKILL", number % 7);
  },
  async "restart amid a start"(soak, _, number) {
    await soak.restart("SIGKILL", 0);
    await soak.restart(number % 2 ? "SIGTERM" : "SIGKILL", number % 120);
  },
  async "restart amid an edit"(soak, port, number) {
    await soak.restart("SIGTERM", 0);
    await soak.quiet.expect("login: ");
    await ACTIONS.edit(soak, port, number >> 1);
    await soak.restart(number % 2 ? "SIGTERM" : "SIGKILL", 95 + number % 15);
  },
  async "plug or unplug"(soak, port) {
    if (port.line === null) return port.line = soak.system.terminal(port.name);
    if (port.login) await soak.logOut(port);
    soak.system.remove(`/dev/${port.name}`);
    port.line.close();
    port.line = null;
  },
  async "flood"(soak, port) {
    if (!isFree(port)) return;
    port.line.send("x".repeat(40_000));
    await assertEchoes(soak.quiet);
    await until("the flood to be taken", () => port.line.backlog === 0);
  },
  async "stop"(soak, port) {
    if (!isFree(port)) return;
    const holder = port.line.openSlave();
    holder.setFlowing(false);
    port.line.send("\r");
    await assertEchoes(soak.quiet);
    // A line that has started over meanwhile has cut this descriptor off, and restarted its output.
    if (holder.read() !== null) holder.setFlowing(true);
    holder.close();
  },
  async "break or mend /run"(soak, _, number) {
    const faults = Object.values(RUN_FAULTS);
    const [command, cure] = soak.mendRun ? [soak.mendRun, null] : faults[number % faults.length];
    await shell(soak.system, command);
    soak.mendRun = cure;
  },
};

systemTest("no mix of troubles loses a login, shuts a line or stops an echo", async (system) => {
  const kinds = [...Object.keys(ACTIONS), "log in or out", "log in or out", "edit"];
  const step = fc.tuple(fc.constantFrom(...kinds), fc.nat(NAMES.length - 1), fc.nat(9999));
  const steps = fc.sample(fc.noBias(step), { seed: SEED, numRuns: STEPS });
  const soak = new Soak(system);
  const done = [];
  try {
    await soak.check(false);
    for (const [kind, index, number] of steps) {
      if (SECONDS > 0 && performance.now() > SECONDS * 1000) break;
      const { getty } = soak;
      done.push(`${kind} (${NAMES[index]}, ${number})`);
      await ACTIONS[kind](soak, soak.ports[index], number);
      await soak.check(soak.getty === getty);
    }
  } catch (error) {
    console.log(`SOAK_SEED=${SEED} failed at step ${done.length}:\n${done.slice(-12).join("\n")}`);
    throw error;
  }
  if (SECONDS > 0) console.log(`${done.length} steps from SOAK_SEED=${SEED}`);
}, { privileged: true });
