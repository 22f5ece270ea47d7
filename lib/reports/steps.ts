// Describes a Plan in words, step by step.

import { hasSevenBits, lacksColour } from "../dialogue/legible.ts";
import { isBadUser, loginArguments } from "../plan/login_arguments.ts";
import { effectOf, isOpen, passwordOf } from "../plan/password.ts";
import {
  type Call,
  type ChatScript,
  type Plan,
  ringsBeforeAnswer,
  timeoutOf,
} from "../plan/plan.ts";
import { type Plans, reachable, type Service } from "../plan/service.ts";
import { FOUND_SPEED_MS, USUAL_SPEEDS } from "../plan/speed_search.ts";
import type { Bytes } from "../text/bytes.ts";
import { hunt } from "./hunt.ts";
import type { Fact } from "./layout.ts";
import { duration, literal, templateText, word, words } from "./spelling.ts";

/** A phrase, or the falsy result of `condition && phrase`. */
type Phrase = string | false | null | 0;

export function steps(plan: Plan, service: Service): Fact[] {
  const { port, plans } = service;
  const call = plan === plans.first.onVirtualConsole ? service.callOnVirtualConsole : service.call;
  const isShared = port !== null && service.claim.share !== null;
  const { kind } = plan.admission;
  const logsIn = !plan.ppp?.atOnce;
  const asks = kind === "ask" && logsIn;
  const all: [string, Phrase[]][] = [
    ["line", claim(service)],
    ["share", share(service)],
    ["modem", chat(call, port)],
    ["wait", waits(call)],
    ["select", [selection(plan)]],
    ["speed", speedSearch(plan)],
    ["banner", kind === "silent" ? [] : banner(plan)],
    ["prompt", asks ? prompt(plan) : []],
    ["name", asks ? name(plan) : []],
    ["break", [asks && !plan.speedSearch?.isAnySpeed && hunt(plan, plans)]],
    ["timeout", asks ? timeout(timeoutOf(plan, { isShared })) : []],
    ["ppp", [ppp(plan)]],
    ["probe", [logsIn && plan.login.probeTerminal && "ask the terminal for its size and type"]],
    ["login", logsIn ? login(plan) : []],
    ["password", [passwordText(plan), ...laterOpenings(plan, plans)]],
    ["environ", logsIn ? environment(plan) : []],
  ];
  return all.map(([label, phrases]): Fact => [label, phrases.filter(Boolean).join("; ")])
    .filter(([, text]) => text !== "");
}

function claim({ claim, port }: Service): Phrase[] {
  const owners = claim.share !== null
    ? "root alone during a call"
    : claim.access === "root"
    ? "root alone"
    : "root and the tty group";
  return [
    claim.delayMs > 0 && `wait ${duration(claim.delayMs)}`,
    port === null ? "use standard input" : `open ${word(port)} for ${owners}`,
    port !== null && claim.evict && "cut off earlier users",
    claim.remoteHost !== null && `record the host ${word(claim.remoteHost)} in utmp`,
    claim.hibernates === "never" && "never hibernate",
    claim.hibernates === "always" && "hibernate even on a kernel console or a slow machine",
  ];
}

function share({ claim: { share }, call, port }: Service): Phrase[] {
  if (share === null) return [];
  const group = share.group === null ? "dialout, or else uucp" : word(share.group);
  return [
    `between calls, leave the port to the group ${group}`,
    `lock it at ${call.answerScript ? "the first ring" : "an Enter that comes alone"}`,
    port === null && "but only when a TTY is named",
  ];
}

function chat(call: Call, port: Bytes | null): Phrase[] {
  const chats = (call.initScript ?? call.answerScript) !== null;
  const ring = call.ringTimeoutMs === null ? "" : ` up to ${duration(call.ringTimeoutMs)}`;
  const rings = ringsBeforeAnswer(call) ?? 1;
  const callers = call.callersFile === null
    ? ""
    : ` from a number that ${word(call.callersFile)} allows`;
  const awaited = (rings === 1 ? "a ring" : `${rings} rings`) + callers;
  return [
    call.hangUpFirst && "hang up, on a serial line",
    call.initString && `send ${literal(call.initString)}`,
    call.initScript && scriptText(call.initScript),
    call.initScript && call.recovers && "after 3 s with no answer, hang up and try again",
    call.answerScript && `wait${ring} for ${awaited}; ${scriptText(call.answerScript)}`,
    chats && `allow ${duration(call.stepTimeoutMs)} for each step`,
    chats && port === null && "but only when a TTY is named",
  ];
}

function scriptText(script: ChatScript): string {
  return script.flatMap((step) => {
    if (step.kind === "send") return `send ${step.parts.map(literal).join(" pause ")}`;
    return step.text === "" ? [] : `expect ${literal(step.text)}`;
  }).join(", ");
}

function waits(call: Call): Phrase[] {
  return [
    call.awaitCarrier && call.answerScript === null &&
    "for carrier, on a serial line that getty opens",
    call.extractSpeed && "for a CONNECT message, which gives the speed",
    call.settleMs > 0 && `${duration(call.settleMs)}, discarding input`,
    call.awaitReturn && "for CR or LF",
  ];
}

function selection({ selection }: Plan): Phrase {
  if (selection === "autobaud") return "the N-baud class, by how a CR arrives";
  return selection && "the class that a port selector names";
}

function speedSearch({ speedSearch, admission }: Plan): Phrase[] {
  if (speedSearch === null) return [];
  const { isAnySpeed, listed } = speedSearch;
  if (!isAnySpeed) return ["if Enter comes twice from a faster speed of the list, find that speed"];
  const more = listed.filter((speed) => !USUAL_SPEEDS.includes(speed));
  return [
    admission.kind !== "ask" && "first wait for Enter",
    `find the caller's speed and parity from Enter: ${
      [`${USUAL_SPEEDS[0]} to ${USUAL_SPEEDS.at(-1)}`, ...more].join(", ")
    }`,
    `go back after ${duration(FOUND_SPEED_MS)} without a name`,
  ];
}

function banner(plan: Plan): Phrase[] {
  const { greeting, printing } = plan;
  const { clear, padding, lead, issue, command, banner } = greeting;
  const paths = issue?.paths === "standard" ? "/etc/issue and its relatives" : issue?.paths;
  return [
    clear.length > 0 && `clear with ${templateText(clear)}`,
    padding.ms > 0 && `pad for ${duration(padding.ms)}`,
    lead && literal(lead),
    paths !== undefined && (typeof paths === "string" ? paths : words(paths)),
    command !== null && `the output of ${literal(command)}`,
    banner.length > 0 && templateText(banner),
    lacksColour(plan, null) && "leave colour out",
    hasSevenBits(plan, plan.modes.message) && "show only ASCII",
    printing.parity !== "none" && `getty adds ${printing.parity} parity to all that it writes`,
    Object.values(printing.delays).some(Boolean) && "it pauses for a printing terminal",
  ];
}

function prompt({ greeting }: Plan): Phrase[] {
  return [
    greeting.awaitKey && "wait for a key",
    templateText(greeting.prompt),
    greeting.flushAfterMs > 0 && `discard input for ${duration(greeting.flushAfterMs)}`,
  ];
}

const BITS = {
  eight: "read 8 bits",
  seven: "read 7 bits",
  detect: "detect parity",
  "eight-or-parity": "read 8 bits, or detect parity",
};

const CAPITALS = {
  keep: null,
  fold: "fold a name in capitals",
  confirm: "fold a name in capitals on the second try",
  always: "fold every name to small letters",
};

function name({ editing, learning }: Plan): Phrase[] {
  return [
    BITS[editing.bits],
    learning.backspace && "BS or DEL, if used, becomes login's erase key",
    editing.moreEraseKeys && `${literal(editing.moreEraseKeys)} also erases`,
    editing.moreKillKeys && `${literal(editing.moreKillKeys)} also kills`,
    editing.dropBlanks && "drop blanks",
    CAPITALS[editing.capitals],
    editing.defaultName !== null && `an empty name means ${word(editing.defaultName)}`,
  ];
}

function timeout(timeout: Plan["timeout"]): Phrase[] {
  if (timeout === null) return [];
  const start = timeout.restarts ? "any prompt" : "the first prompt";
  return [`${timeout.hangsUp ? "hang up" : "exit"} ${duration(timeout.ms)} after ${start}`];
}

function ppp({ ppp }: Plan): Phrase {
  const client = ppp?.answersClient && !ppp.atOnce ? ', or "CLIENT", which is answered' : "";
  return ppp &&
    `run ${word(ppp.program)} ${ppp.atOnce ? "at once" : "if PPP frames arrive"}${client}`;
}

function login(plan: Plan): Phrase[] {
  const { admission, login } = plan;
  if (admission.kind === "automatic" && isBadUser(admission.user)) {
    return [`none: ${word(admission.user)} is no name for an automatic login, so getty exits`];
  }
  const typed = admission.kind === "ask" ? "NAME" : null;
  const name = admission.kind === "automatic" ? admission.user : typed;
  return [
    words([login.programs[0], ...loginArguments(plan, name)]),
    admission.kind === "automatic" && "automatic: no name is asked for",
    login.root !== null && `chroot ${word(login.root)}`,
    login.directory !== null && `chdir ${word(login.directory)}`,
    login.niceness !== 0 && `nice ${login.niceness}`,
    login.user !== null && `as the user ${word(login.user)}`,
  ];
}

function passwordText(plan: Plan): string {
  const password = passwordOf(plan);
  switch (password.kind) {
    case "asked":
      return "asked for by login";
    case "skipped-for-user":
      return `skipped: every caller is logged in as ${word(password.user)}`;
    case "skipped-for-anyone":
      return "skipped: any name gets in, root too";
    case "up-to-program":
      return `up to ${word(password.program)}`;
  }
}

function laterOpenings(plan: Plan, plans: Plans): Phrase[] {
  if (isOpen(passwordOf(plan))) return [];
  return reachable({ ...plans, first: plan }).flatMap((later) => {
    const password = passwordOf(later);
    return isOpen(password)
      ? `but the caller can reach ${word(later.name)}, which ${effectOf(password)} without one`
      : [];
  });
}

function environment({ login }: Plan): Phrase[] {
  const type = login.terminalType ?? login.defaultTerminalType;
  const isFallback = login.probeTerminal && login.terminalType === null;
  return [
    type && word(`TERM=${type}`) + (isFallback ? " if the terminal does not tell" : ""),
    words(login.environment),
  ];
}
