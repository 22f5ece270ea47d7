// --dump-flags: prints the Plan that a login would run, as text or as JSON.

import type { KernelConsole } from "../config/kernel_consoles.ts";
import { namesVirtualConsole } from "../config/ports.ts";
import type { Reading } from "../config/reading.ts";
import { resolution, shownModes } from "../library/resolution.ts";
import type { Plan } from "../plan/plan.ts";
import type { Notice, Service } from "../plan/service.ts";
import { type Bytes, visible } from "../text/bytes.ts";
import { capabilityTable } from "./capability_table.ts";
import { underKernel } from "./kernel_framing.ts";
import { type Fact, factLines, page, type Paint, row } from "./layout.ts";
import { modeFacts, modeTable } from "./mode_table.ts";
import { formAndReason, subjectOf } from "./spelling.ts";
import { steps } from "./steps.ts";

interface DumpContext {
  /** Null stands for a wrong command line, whose service is the fallback. */
  readonly reading: Reading | null;
  readonly consoles: readonly KernelConsole[];
}

export function dumpData(service: Service, { reading, consoles }: DumpContext): object {
  const { plan } = underKernel(planFor(service), { port: service.port, consoles });
  return {
    ...resolution(plan, reading ?? NO_TABLE),
    port: service.port,
    notices: noticesOf(service).map(({ priority, message }) => ({ priority, message })),
  };
}

const NO_TABLE = { form: "agetty", table: null } as const;

export function dumpText(
  service: Service,
  { reading, consoles, paint }: DumpContext & { paint: Paint },
): Bytes {
  const written = planFor(service);
  const { plan, facts: fromKernel } = underKernel(written, { port: service.port, consoles });
  const where = written === service.plans.first ? "" : ", on a virtual console";
  const [line, ...laterSteps] = steps(plan, service);
  const section = (title: string, facts: readonly Fact[]): string[] =>
    facts.length === 0 ? [] : [paint("strong", title), ...factLines(facts, paint)];
  return page([
    [
      ...row([{ text: capitalised(subjectOf(reading, plan)) + where, style: "strong" }], paint),
      ...reading?.isSurprising ? row([{ text: `${formAndReason(reading)}.` }], paint) : [],
    ],
    capabilityTable(resolution(plan, reading ?? NO_TABLE).capabilities ?? {}, paint),
    modeTable({ ...shownModes(plan) }, paint),
    section("What happens", [line, ...fromKernel, ...laterSteps]),
    section("If the line is a virtual console", consoleDifferences(plan, service)),
    section(
      "Logged",
      noticesOf(service).map(({ priority, message }) => [priority, visible(message)]),
    ),
  ]);
}

function planFor({ port, plans: { first } }: Service): Plan {
  return namesVirtualConsole(port) ? first.onVirtualConsole ?? first : first;
}

function capitalised(text: string): string {
  return text[0].toUpperCase() + text.slice(1);
}

/** For a line that may be a virtual console: the steps and login modes that would differ there. */
function consoleDifferences(plan: Plan, service: Service): Fact[] {
  const { port } = service;
  const mayBeConsole = port === null || port === "/dev/console" || port === "/dev/tty";
  if (plan.onVirtualConsole === null || !mayBeConsole) return [];
  const factsOf = (plan: Plan): Map<string, string> =>
    new Map([...modeFacts(shownModes(plan).login), ...steps(plan, service)]);
  const [usual, there] = [factsOf(plan), factsOf(plan.onVirtualConsole)];
  return [...new Set([...there.keys(), ...usual.keys()])]
    .filter((label) => there.get(label) !== usual.get(label))
    .map((label) => [label, there.get(label) ?? "-"]);
}

function noticesOf({ notices, plans }: Service): Notice[] {
  return [...notices, ...plans.notices(plans.first.name)];
}
