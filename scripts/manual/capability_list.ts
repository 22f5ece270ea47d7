// The capability table, as a list in mdoc(7).

import {
  CAPABILITIES,
  type CapabilityInfo,
  type CapabilityType,
} from "../../lib/formats/gettytab/capabilities.ts";

const BEGIN = `.\\" Generated from lib/formats/gettytab/capabilities.ts by: deno task manual\n`;
const END = `.\\" End of the generated list\n`;

const VALUES: Readonly<Record<CapabilityType, string>> = {
  boolean: "",
  number: " Ns # Ns Ar number",
  string: " Ns = Ns Ar string",
  character: " Ns = Ns Ar char",
};

const ESCAPES: Readonly<Record<string, string>> = { "\\": "\\e", "^": "\\(ha", "--": "\\-\\-" };

/** Literal text, a reference to another page or the name of a system; and what clings to it. */
const MARKED = /((?:`[^`]+`|\b[a-z]+\(\d\)|\b(?:Free|Net|Open)BSD)(?:'s|[.,;:])?)/;

/** The page writes "all" for a capability that each of these systems acts on. */
const BSDS = ["4.3BSD", "NetBSD", "OpenBSD", "FreeBSD", "Darwin"];

/** mandoc objects to a longer line of text. */
const WIDTH = 78;

/** The page, with a fresh list between its two marks. */
export function withCapabilityList(page: string): string {
  const [start, end] = [page.indexOf(BEGIN), page.indexOf(END)];
  if (start < 0 || end < start) throw new Error(`The page lacks the marks ${BEGIN}and ${END}`);
  const items = [...CAPABILITIES].flatMap(([name, capability]) => item(name, capability));
  const list = [".Bl -tag -width Ds", ...items, ".El", ""].join("\n");
  return page.slice(0, start + BEGIN.length) + list + page.slice(end);
}

function item(
  name: string,
  { type, summary, systems, noEffect, detail }: CapabilityInfo,
): string[] {
  return [
    // Without the escape, `Lo` and the like might be taken for macros.
    `.It Cm \\&${name}${VALUES[type]} Pq ${origin(systems)}`,
    ...prose(`${summary[0].toUpperCase()}${summary.slice(1)}.`),
    ...prose(detail ?? ""),
    ...prose(noEffect === null ? "" : `Ignored, because ${noEffect}.`),
  ];
}

function origin(systems: readonly string[]): string {
  if (BSDS.every((system) => systems.includes(system))) return "all";
  return systems.join(", ") || "this getty only";
}

/** Each sentence starts a line, and so does each macro. */
function prose(text: string): string[] {
  return text.replace(/[\\^]|--/g, (special) => ESCAPES[special])
    .split(/(?<=\.) /)
    .flatMap((sentence) =>
      sentence.split(MARKED).map((piece, index) =>
        index % 2 === 1 ? [macro(piece)] : wrapped(piece)
      )
    )
    .flat();
}

function macro(marked: string): string {
  const [, subject, tail] = /^(.+?)('s|[.,;:])?$/.exec(marked)!;
  return [call(subject), ...tail === "'s" ? ["Ap s"] : tail ? [tail] : []].join(" ");
}

function call(subject: string): string {
  if (subject.endsWith("BSD")) return `.${subject[0]}x`;
  if (subject.endsWith(")")) return `.Xr ${subject.slice(0, -3)} ${subject.at(-2)}`;
  const literal = subject.slice(1, -1);
  return CAPABILITIES.has(literal) ? `.Cm \\&${literal}` : `.Ql \\&${literal}\\&`;
}

function wrapped(text: string): string[] {
  return text.match(new RegExp(`\\S.{0,${WIDTH - 1}}(?= |$)`, "g"))?.map((line) =>
    line.trimEnd()
  ) ?? [];
}
