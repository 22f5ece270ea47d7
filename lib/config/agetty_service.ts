// Builds the plans of agetty's form. It also reads /etc/login.defs and /etc/ttys.

import { agettyPlans } from "../formats/agetty/plans.ts";
import type { OptionSettings } from "../formats/agetty/settings.ts";
import type { Speed } from "../formats/agetty/speed_list.ts";
import type { Offer } from "../plan/service.ts";
import { TABLE_LIMIT } from "../plan/table.ts";
import type { Bytes } from "../text/bytes.ts";
import type { Machine } from "./machine.ts";
import type { Tables } from "./tables.ts";

const LOGIN_DEFS = "/etc/login.defs";

interface AgettyServiceOptions {
  readonly port: Bytes | null;
  readonly speeds: readonly Speed[];
  readonly machine: Machine;
  readonly tables: Tables;
  /** Under `--ttys`: whether the row gives a terminal type. /etc/ttys is then not searched. */
  readonly isTyped?: boolean;
}

export function agettyService(settings: OptionSettings, options: AgettyServiceOptions): Offer {
  const { port, speeds, machine, tables, isTyped } = options;
  const { derive = (_, work) => work(machine) } = machine;
  const noHostname = settings.noHostname || derive("plain prompt", wantsPlainPrompt);
  const needsType = isTyped === undefined && settings.terminalType === undefined;
  const defaultTerminalType = isTyped
    ? null
    : needsType
    ? derive("type", (it) => port === null ? null : tables.listedType(port, it)) ?? undefined
    : undefined;
  const plans = agettyPlans({ ...settings, noHostname }, { speeds, defaultTerminalType });
  return { plans, notices: [], facility: "authpriv" };
}

function wantsPlainPrompt(machine: Machine): boolean {
  const content = machine.readFile(LOGIN_DEFS, TABLE_LIMIT);
  if (!content.ok) return false;
  const uses = content.bytes.matchAll(/^[ \t]*LOGIN_PLAIN_PROMPT[ \t="]+(\w*)/gim);
  return [...uses].at(-1)?.[1].toLowerCase() === "yes";
}
