import { DEFAULT_CHARACTERS } from "../termios/characters.ts";
import { Control, Input, Local, Output } from "../termios/flags.ts";
import { type ModeSet, NO_FLAGS } from "../termios/modes.ts";
import type { Definition } from "./plan.ts";

const RAW: ModeSet = {
  iflag: 0,
  oflag: Output.OPOST | Output.ONLCR,
  cflag: Control.CS8 | Control.CREAD | Control.HUPCL | Control.CLOCAL,
  lflag: 0,
  ispeed: null,
  ospeed: null,
  cc: DEFAULT_CHARACTERS,
  kept: { ...NO_FLAGS, iflag: Input.IUTF8, cflag: Control.CLOCAL },
};

const COOKED: ModeSet = {
  ...RAW,
  iflag: Input.BRKINT | Input.ICRNL | Input.IXON | Input.IMAXBEL,
  lflag: Local.ISIG | Local.ICANON | Local.IEXTEN | Local.ECHO | Local.ECHOE | Local.ECHOK |
    Local.ECHOKE | Local.ECHOCTL,
};

/**
 * A password prompt at the line's own speed, in 8N1, with no wait for carrier.
 * Each language builds on it, stating only where it differs.
 */
export const PLAIN_PLAN: Definition = {
  name: "default",
  next: null,
  revert: null,
  onVirtualConsole: null,
  claim: {
    delayMs: 0,
    access: "root",
    evict: true,
    remoteHost: null,
    share: null,
    hibernates: "if-safe",
  },
  call: {
    hangUpFirst: false,
    initString: "",
    initScript: null,
    recovers: false,
    answerScript: null,
    ringTimeoutMs: null,
    rings: null,
    callersFile: null,
    stepTimeoutMs: 10_000,
    chatLog: { received: false, sends: false, expects: false, scripts: false },
    awaitCarrier: false,
    extractSpeed: false,
    settleMs: 0,
    awaitReturn: false,
  },
  selection: null,
  speedSearch: null,
  modes: { message: RAW, name: RAW, login: COOKED },
  fromKernel: "framing",
  printing: {
    parity: "none",
    unbuffered: false,
    bareNewlines: "keep",
    delays: { carriageReturn: 0, newline: 0, tab: 0, formFeed: 0 },
  },
  greeting: {
    clear: [],
    clearOnce: false,
    padding: { ms: 0, byte: "\0" },
    lead: "",
    issue: null,
    issueOnce: false,
    command: null,
    banner: [],
    awaitKey: false,
    noLoginMessage: null,
    prompt: ["login: "],
    flushAfterMs: 0,
    isPlain: false,
    isAscii: false,
  },
  editing: {
    bits: "eight",
    moreEraseKeys: "",
    moreKillKeys: "",
    style: "rub-out",
    dropBlanks: false,
    endOfFile: "anywhere",
    nulIsBreak: true,
    capitals: "keep",
    needsAlphanumeric: false,
    defaultName: null,
  },
  learning: {
    returnKey: true,
    eraseKey: false,
    killKey: false,
    backspace: false,
    letterCase: false,
  },
  timeout: null,
  admission: { kind: "ask" },
  ppp: null,
  login: {
    programs: ["/bin/login", "/usr/bin/login"],
    title: "login",
    options: [],
    trustOptions: ["-f", "--"],
    customArguments: null,
    terminalType: null,
    defaultTerminalType: null,
    probeTerminal: false,
    environment: [],
    hidesService: true,
    root: null,
    directory: null,
    niceness: 0,
    user: null,
  },
};
