import type { Editing } from "../../plan/plan.ts";
import type { ControlCharacters } from "../../termios/characters.ts";
import type { Bytes } from "../../text/bytes.ts";
import { EscapeFilter } from "./escape_filter.ts";
import { columnsOf, isContinuation, utf8Progress } from "./utf8.ts";
import * as key from "../ascii.ts";

/** The longest name, in bytes. A longer one is refused, never cut short. */
export const NAME_LIMIT = 255;

/** The result of a key: what to echo, and any action beyond editing. */
export interface KeyResult {
  readonly echo: Bytes;
  readonly action?: "enter" | "reprompt" | "interrupt" | "end-of-file";
}

export interface EditorOptions {
  readonly editing: Editing;
  readonly cc: ControlCharacters;
  readonly sevenBits: boolean;
  /** The terminal may have an 8-bit character set, such as Latin-1, in place of UTF-8. */
  readonly allowsLatin: boolean;
  /** The terminal prints on paper, so characters cannot be rubbed out. */
  readonly hardCopy: boolean;
}

const NOTHING: KeyResult = { echo: "" };

/** The printable upper half of the ISO 8859 sets, without 0xFF, which noise often produces. */
const LATIN = /^[\xa0-\xfe]+$/;

/** In UTF-8, this byte comes before a C1 control such as CSI (0x9B). */
const C1_LEAD = "\xc2";

/** BSD overwrites this many columns with blanks after the kill key. */
const KILLED_COLUMNS = 37;

/** Builds a name from keys. Only whole, printable characters ever enter it. */
export class Editor {
  /** The name's length in bytes. */
  length = 0;
  /** More was typed than a name may hold. */
  isOverfull = false;
  /** Counts of meaningless input, and of the part of it that was invalid UTF-8. */
  junk = 0;
  malformed = 0;
  eraseKey: number | null = null;
  killKey: number | null = null;
  #characters: Bytes[] = [];
  #partial: Bytes = "";
  readonly #escapes = new EscapeFilter();

  constructor(private readonly options: EditorOptions) {}

  get name(): Bytes {
    return this.#characters.join("");
  }

  get isMidCharacter(): boolean {
    return this.#partial !== "";
  }

  /** How many ASCII letters would now be added to the name and echoed, with no other effect. */
  get roomForLetters(): number {
    const { editing, cc } = this.options;
    const isPlain = !this.isOverfull && !this.isMidCharacter && !this.#escapes.isInSequence &&
      !/[a-z]/i.test(editing.moreEraseKeys + editing.moreKillKeys) && !key.isLetter(cc.eof);
    return isPlain ? NAME_LIMIT - this.length : 0;
  }

  feed(received: number, gapMs: number): KeyResult {
    const byte = this.options.sevenBits ? received & key.LOW_BITS : received;
    let result = this.isMidCharacter && !isContinuation(byte) ? this.#endPartial() : NOTHING;
    const typed = byte === key.ESC && (this.#erases(byte) || this.#kills(byte))
      ? [byte]
      : this.#escapes.feed(byte, { gapMs, mayIntroduce: [C1_LEAD, ""].includes(this.#partial) });
    if (typed.length === 0) this.#partial = "";

    for (const one of typed) {
      const next = this.#press(one);
      result = result === NOTHING ? next : { ...next, echo: result.echo + next.echo };
    }
    return result;
  }

  #press(byte: number): KeyResult {
    const { editing, cc } = this.options;
    const character = String.fromCharCode(byte);
    if (byte === key.NUL) return NOTHING;
    if (key.isEnter(byte)) return { echo: "", action: "enter" };
    if (byte === key.CTRL_D || byte === cc.eof) {
      const ends = editing.endOfFile === "anywhere" || this.length === 0;
      return ends ? { echo: "", action: "end-of-file" } : NOTHING;
    }
    const moreKeys = editing.moreEraseKeys + editing.moreKillKeys;
    if (key.isLetter(byte) && !moreKeys.includes(character)) return this.#store(character);
    if (this.#erases(byte)) return this.#erase(byte);
    if (this.#kills(byte)) return this.#kill(byte);
    if (byte === key.CTRL_C || byte === cc.intr) return { echo: "", action: "interrupt" };
    if (byte >= key.TOP_BIT) return this.#continueCharacter(character);
    if (key.isControl(byte)) this.junk++;
    if (key.isControl(byte) || (byte === key.SPACE && editing.dropBlanks)) return NOTHING;
    return this.#store(character);
  }

  #erases(byte: number): boolean {
    const { editing, cc } = this.options;
    // Where a table makes DEL or BS its kill character, the table wins.
    const isUsual = byte === key.BS || byte === key.DEL;
    return (isUsual ? byte !== cc.kill : byte === cc.erase) ||
      editing.moreEraseKeys.includes(String.fromCharCode(byte));
  }

  #kills(byte: number): boolean {
    const { editing, cc } = this.options;
    return byte === key.CTRL_U || byte === cc.kill ||
      editing.moreKillKeys.includes(String.fromCharCode(byte));
  }

  #store(character: Bytes): KeyResult {
    this.isOverfull ||= this.length + character.length > NAME_LIMIT;
    if (this.isOverfull) return NOTHING;
    this.#characters.push(character);
    this.length += character.length;
    return { echo: character };
  }

  #continueCharacter(byte: Bytes): KeyResult {
    this.#partial += byte;
    const progress = utf8Progress(this.#partial);
    if (progress === "malformed") return this.#endPartial();
    if (progress === "unfinished") return NOTHING;
    const character = this.#partial;
    this.#partial = "";
    return this.#store(character);
  }

  /** Handles invalid UTF-8: noise at the start of a name, but perhaps Latin-1 letters later on. */
  #endPartial(): KeyResult {
    const bytes = [...this.#partial];
    const areLetters = this.options.allowsLatin && this.length > 0 && LATIN.test(this.#partial);
    this.#partial = "";
    this.junk++;
    this.malformed++;
    return areLetters ? { echo: bytes.map((byte) => this.#store(byte).echo).join("") } : NOTHING;
  }

  #erase(byte: number): KeyResult {
    this.eraseKey = byte;
    const character = this.isOverfull ? undefined : this.#characters.pop();
    if (character === undefined) return NOTHING;
    this.length -= character.length;
    if (this.options.hardCopy) return { echo: String.fromCharCode(byte) };
    return { echo: "\b \b".repeat(columnsOf(character)) };
  }

  #kill(byte: number): KeyResult {
    const columns = this.#characters.reduce((sum, character) => sum + columnsOf(character), 0);
    this.killKey = byte;
    this.#characters = [];
    this.length = 0;
    this.isOverfull = false;
    if (this.options.editing.style === "rub-out") return { echo: "\b \b".repeat(columns) };
    if (this.options.hardCopy) return { echo: "\r\n", action: "reprompt" };
    // A long name extends past `KILLED_COLUMNS`, so rub it out first.
    const tail = "\b \b".repeat(columns > KILLED_COLUMNS - "login: ".length ? columns : 0);
    const wipe = columns > 0 ? `${" ".repeat(KILLED_COLUMNS)}\r` : "";
    return { echo: `${tail}\r${wipe}`, action: "reprompt" };
  }
}
