/** A slot of `c_cc`, under the name that stty gives it. */
export type CharacterName =
  | "intr"
  | "quit"
  | "erase"
  | "kill"
  | "eof"
  | "time"
  | "min"
  | "swtch"
  | "start"
  | "stop"
  | "susp"
  | "eol"
  | "rprnt"
  | "discard"
  | "werase"
  | "lnext"
  | "eol2";

/** The byte in each slot of `c_cc`. Zero disables a character. */
export type ControlCharacters = Readonly<Record<CharacterName, number>>;

/** What Linux gives a new terminal, listed in the order of `c_cc`. */
export const DEFAULT_CHARACTERS: ControlCharacters = {
  intr: 0x03,
  quit: 0x1c,
  erase: 0x7f,
  kill: 0x15,
  eof: 0x04,
  time: 0,
  min: 1,
  swtch: 0,
  start: 0x11,
  stop: 0x13,
  susp: 0x1a,
  eol: 0,
  rprnt: 0x12,
  discard: 0x0f,
  werase: 0x17,
  lnext: 0x16,
  eol2: 0,
};

/** The names in the order of `c_cc`. */
export const CHARACTER_NAMES = Object.keys(DEFAULT_CHARACTERS) as readonly CharacterName[];
