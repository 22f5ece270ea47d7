import { eventually } from "./patience.ts";

const KEY_NAMES = { "\r": "ret", " ": "spc", "-": "minus" };

const COLORS = ["black", "blue", "green", "cyan", "red", "magenta", "brown", "grey"];
const CELL_HEIGHT = 16;

/** A virtual console: typed at through the keyboard controller, and read from /dev/vcsN. */
export class Screen {
  #guest;
  #number;

  constructor(guest, number) {
    this.#guest = guest;
    this.#number = number;
    this.name = `tty${number}`;
  }

  /** Takes QEMU's names for keys. "+alt" holds one down, and "-alt" lets it go. */
  async press(...keys) {
    await this.#guest.run(`chvt ${this.#number}`);
    for (const key of keys) {
      const moves = { "+": [true], "-": [false] }[key[0]] ?? [true, false];
      const events = moves.map((down) => ({
        type: "key",
        data: { down, key: { type: "qcode", data: key.replace(/^[+-]/, "") } },
      }));
      await this.#guest.emulate("input-send-event", { events });
      // The controller holds only a few keys, so let the guest take each before the next.
      await this.#guest.run(":");
    }
  }

  /** Types small letters, digits and the few keys named above. */
  send(text) {
    return this.press(...[...text].map((key) => KEY_NAMES[key] ?? key));
  }

  async text() {
    const cells = await this.#guest.run(`cat /dev/vcs${this.#number} || :`);
    return cells.replace(/.{80}/gs, (row) => `${row.trimEnd()}\n`).trimEnd();
  }

  /** The colours in which this text is drawn, as in "grey on black". */
  async colorsOf(text) {
    // Four bytes of size and cursor come first. Then each cell has a character and an attribute.
    const cells = (await this.#guest.run(`cat /dev/vcsa${this.#number}`)).slice(4);
    const start = cells.replace(/(.)./gs, "$1").lastIndexOf(text);
    const attributes = [...text].map((_, n) => cells.charCodeAt(2 * (start + n) + 1));
    return [...new Set(attributes)].map((bits) =>
      `${COLORS[bits & 7]} on ${COLORS[bits >> 4 & 7]}`
    );
  }

  /** Asks the VGA, so this must be the console in front. Linux hides a cursor by its start row. */
  async hasCursor() {
    const start = await this.#guest.run(
      `printf '\\n' | dd of=/dev/port bs=1 seek=$((0x3d4)) status=none
      dd if=/dev/port bs=1 skip=$((0x3d5)) count=1 status=none`,
    );
    return (start.charCodeAt(0) & 0x3f) < CELL_HEIGHT;
  }

  /** Waits until a prompt is the last thing on the screen, and returns the whole screen. */
  async expect(prompt) {
    let text;
    await eventually(
      () => `"${prompt}" at the end of ${this.name}:\n${text}`,
      async () => (text = await this.text()).endsWith(prompt.replaceAll("\r", "").trimEnd()),
    );
    return text;
  }
}
