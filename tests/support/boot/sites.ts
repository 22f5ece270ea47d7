// Two machines in one sysvinit guest, each of which can follow a recipe of docs/recipes.md.

import { dirname } from "node:path";
import { blocksOf } from "../../docs/pages.ts";
import { GETTY } from "./guest.ts";

const PATH = `PATH=${dirname(GETTY)}:$PATH`;

/** The far site has its own network, settings and spool. Its modem is on ttyS2. */
export const FAR_SITE_SETUP = `
  mkdir /far
  cp -a /etc /var/spool /far
  unshare --mount --net sh -ec '
    mount --bind /far/etc /etc
    mount --bind /far/spool /var/spool
    echo $$ >/far/pid
    exec sleep infinity' &
`;

const ON_FAR_SITE = "nsenter --target=$(cat /far/pid) --mount --net";

const FAR_WORDS = { ttyS1: "ttyS2", S1: "S2", hill: "valley", valley: "hill" };

function quoted(text) {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

export class Site {
  #guest;
  #isFar;

  /** `which` is "near" for the guest itself, or "far". */
  constructor(guest, which) {
    this.#guest = guest;
    this.#isFar = which === "far";
  }

  /** Turns shell text into one command that runs it here, as root. */
  command(text) {
    const script = `${PATH}; ${text.replace(/^sudo /gm, "")}`;
    return `${this.#isFar ? ON_FAR_SITE : ""} sh -ec ${quoted(script)}`;
  }

  run(text) {
    return this.#guest.run(this.command(text));
  }

  #blocks(heading) {
    const words = RegExp(Object.keys(FAR_WORDS).join("|"), "g");
    const adapt = (text) => this.#isFar ? text.replace(words, (word) => FAR_WORDS[word]) : text;
    return blocksOf("docs/recipes.md", heading).map((it) => ({ ...it, text: adapt(it.text) }));
  }

  /** The lines of all the recipe's blocks in this language. */
  lines(heading, language) {
    return this.#blocks(heading).filter((block) => block.language === language)
      .flatMap(({ text }) => text.trimEnd().split("\n"));
  }

  /** Adds the recipe's lines to gettytab, and to each file that it names. */
  async addFiles(heading) {
    for (const { language, file, text } of this.#blocks(heading)) {
      const path = language === "gettytab" ? "/etc/gettytab" : file;
      if (path) await this.run(`printf %s ${quoted(text)} >>${path}`);
    }
  }

  /** Has init run the recipe's inittab line, until the result is disposed of. */
  async serve(heading) {
    const [, id, levels, command] = this.lines(heading, "inittab")[0].match(/^(\w+)(:.*:)(.*)/);
    const line = id + levels + (this.#isFar ? `${ON_FAR_SITE} ${command}` : command);
    await this.#guest.run(`echo ${quoted(line)} >>/etc/inittab; telinit q`);
    const [port] = command.match(/\btty[A-Z]*\d+/);
    return {
      [Symbol.asyncDispose]: async () => {
        await this.#guest.run(`sed -i /^${id}:/d /etc/inittab; telinit -t 1 q`);
        await this.#guest.until(`pgrep -f 'getty .*${port}' || pgrep -t ${port} || echo no`, /^no/);
      },
    };
  }
}
