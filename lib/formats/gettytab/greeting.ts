import { parsePercent } from "../../banner/percent_escapes.ts";
import { PLAIN_PLAN } from "../../plan/plain_plan.ts";
import type { Greeting } from "../../plan/plan.ts";
import type { HostStyle, PercentStyle, Template } from "../../plan/template.ts";
import type { Bytes } from "../../text/bytes.ts";
import type { ClassSettings } from "./settings.ts";

/** The limit for the delay in `cl`. No terminal needs more, and the padding delays the prompt. */
export const LONGEST_PADDING_MS = 10_000;

export function greetingOf(settings: ClassSettings): Greeting {
  const style = percentStyleOf(settings);
  const { ms, text } = splitDelay(settings.string("cl") ?? "");
  const terminalType = settings.string("tt") || null;
  const fromTerminfo: Template = settings.flag("cs")
    ? [{ fact: "clear-screen", terminalType }]
    : [];
  const issue = settings.string("if");
  const prompt = parsePercent(settings.string("lm") ?? "login: ", style);
  const isForPeople = !(settings.flag("pl") && settings.string("pp"));
  return {
    ...PLAIN_PLAN.greeting,
    clear: text ? [...fromTerminfo, text] : fromTerminfo,
    padding: { ms: Math.min(ms, LONGEST_PADDING_MS), byte: settings.string("pc")?.[0] ?? "\0" },
    issue: issue ? { paths: [issue], percent: style } : null,
    issueOnce: true,
    command: isForPeople && settings.string("iM") || null,
    banner: isForPeople ? parsePercent(settings.string("im") ?? "", style) : [],
    prompt: settings.flag("co") ? [...prompt, "\n"] : prompt,
    flushAfterMs: (settings.number("pf") ?? 0) * 1000,
    isPlain: settings.flag("plain-banner"),
  };
}

/** As in termcap, a number at the start of `cl` is a delay. */
export function splitDelay(clear: Bytes): { ms: number; text: Bytes } {
  const delay = /^\d+(\.\d)?/.exec(clear)?.[0] ?? "";
  return { ms: Number(delay), text: clear.slice(delay.length) };
}

function percentStyleOf(settings: ClassSettings): PercentStyle {
  const name = settings.string("hn");
  const pattern = settings.string("he");
  return {
    host: {
      ifEmpty: "Amnesiac",
      ...name ? { name } : {},
      ...pattern ? { edit: hostEditOf(pattern) } : {},
    },
    dateFormat: settings.string("df") ?? "%+",
    locale: settings.string("Lo") || "C",
  };
}

/** `he` is a template in the older systems and a regex in the newer. Its characters tell which. */
export function hostEditOf(pattern: Bytes): HostStyle["edit"] {
  const isRegex = !/[@#]/.test(pattern) && /[\^$*+?()[\]{}|\\]/.test(pattern);
  return { kind: isRegex ? "regex" : "template", pattern };
}
