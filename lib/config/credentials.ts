// systemd's credentials: small files named `agetty.OPTION`, which act as options given first.

import type { OptionSettings } from "../formats/agetty/settings.ts";
import type { Notice } from "../plan/service.ts";
import { type Bytes, quoted } from "../text/bytes.ts";
import { savedLines } from "../text/saved_text.ts";
import type { Machine } from "./machine.ts";
import { type Option, type OptionName, OPTIONS } from "./options.ts";
import { Refusal } from "./refusal.ts";
import { settingsOf } from "./settings.ts";

// deno-fmt-ignore
const NAMES: readonly OptionName[] = [
  "autologin", "delay", "nice", "hangup", "noclear", "nohints", "nohostname", "noissue",
];

const LIMIT = 4096;

export interface Credentials {
  readonly settings: OptionSettings;
  /** A bad credential is skipped, so that the line still gets a prompt. */
  readonly notices: readonly Notice[];
}

export function readCredentials(machine: Machine): Credentials {
  const directory = machine.variable("CREDENTIALS_DIRECTORY");
  const settings: OptionSettings = {};
  const notices: Notice[] = [];
  for (const option of directory ? OPTIONS.filter(({ long }) => NAMES.includes(long)) : []) {
    const path = `${directory}/agetty.${option.long}`;
    try {
      Object.assign(settings, credential(option, { path, machine }));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (option.long === "autologin") Object.assign(settings, { mentionsAutomaticLogin: true });
      const message = `Ignoring the credential ${quoted(path)}: ${error.message}`;
      notices.push({ priority: "warning", message });
    }
  }
  return { settings, notices };
}

function credential(
  option: Option,
  { path, machine }: { path: Bytes; machine: Machine },
): OptionSettings {
  const content = machine.readFile(path, LIMIT);
  if (!content.ok && content.missing) return {};
  if (!content.ok) throw new Refusal(content.cause);
  const value = [...savedLines(content.bytes)].map(({ text }) => text).filter(Boolean).join("\n");
  const isGiven = option.argument !== undefined || isYes(value);
  return isGiven ? settingsOf([{ option, isShort: false, value }], machine) : {};
}

function isYes(value: Bytes): boolean {
  if (/^(1|y|yes|t|true|on|enable)$/i.test(value)) return true;
  if (/^(0|n|no|not|f|false|off|disable)$/i.test(value)) return false;
  throw new Refusal(`Expected yes or no, not ${quoted(value)}`);
}
