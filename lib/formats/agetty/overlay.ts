// Applies agetty's options to a plan, whether agetty's own or a table's.

import { framed } from "../../plan/framing.ts";
import type { Admission, Definition, Greeting, Login } from "../../plan/plan.ts";
import { atAnySpeed } from "../../plan/speed_search.ts";
import type { Template } from "../../plan/template.ts";
import type { Bytes } from "../../text/bytes.ts";
import { atSpeed, withControlFlags } from "./line_modes.ts";
import type { OptionSettings } from "./settings.ts";

/** What a timeout does, which each form decides for itself. */
export type TimeoutEffect = Omit<NonNullable<Definition["timeout"]>, "ms">;

export function overlaid(
  plan: Definition,
  settings: OptionSettings,
  effect: TimeoutEffect,
): Definition {
  const { claim, call, editing, learning } = plan;
  const { timeoutMs, share } = settings;
  return {
    ...plan,
    claim: {
      ...claim,
      delayMs: settings.delayMs ?? claim.delayMs,
      evict: settings.evict ?? claim.evict,
      remoteHost: settings.remoteHost ?? claim.remoteHost,
      share: share ? { group: share.group ?? claim.share?.group ?? null } : claim.share,
      hibernates: settings.staysResident || claim.hibernates === "never"
        ? "never"
        : settings.hibernates
        ? "always"
        : claim.hibernates,
    },
    call: {
      ...call,
      hangUpFirst: call.hangUpFirst && !settings.noHangUpFirst,
      initString: settings.initString ?? call.initString,
      extractSpeed: settings.extractSpeed || call.extractSpeed,
      awaitReturn: settings.awaitReturn || call.awaitReturn,
    },
    fromKernel: settings.eightBits ? "flow-control" : plan.fromKernel,
    greeting: greeting(plan.greeting, settings),
    editing: {
      ...editing,
      moreEraseKeys: editing.moreEraseKeys + (settings.eraseKeys ?? ""),
      moreKillKeys: editing.moreKillKeys + (settings.killKeys ?? ""),
      nulIsBreak: settings.nulIsBreak || editing.nulIsBreak,
      capitals: settings.detectCase ? "fold" : editing.capitals,
    },
    learning: { ...learning, letterCase: settings.detectCase || learning.letterCase },
    timeout: timeoutMs ? { ms: timeoutMs, ...effect } : timeoutMs === 0 ? null : plan.timeout,
    admission: admission(plan.admission, settings),
    login: login(plan.login, settings),
  };
}

function greeting(usual: Greeting, settings: OptionSettings): Greeting {
  const { issuePaths: paths, noClear } = settings;
  const issue = paths ? { paths, percent: usual.issue?.percent ?? null } : usual.issue;
  return {
    ...usual,
    clear: noClear ? [] : usual.clear,
    padding: noClear ? { ...usual.padding, ms: 0 } : usual.padding,
    lead: settings.noNewline ? "" : usual.lead,
    issue: settings.noIssue ? null : issue,
    awaitKey: settings.awaitKey || usual.awaitKey,
    noLoginMessage: settings.noLoginMessage ?? usual.noLoginMessage,
    prompt: prompt(usual.prompt, settings),
  };
}

function prompt(usual: Template, settings: OptionSettings): Template {
  const wantsHints = !settings.noHints && settings.automaticUser === undefined;
  return usual.flatMap((part, index): Template => {
    if (typeof part === "string") {
      // When the host's name is left out, drop the space after it too.
      const before = usual[index - 1];
      const followsHost = typeof before === "object" && before.fact === "host";
      return [settings.noHostname && followsHost ? part.replace(/^ /, "") : part];
    }
    if (part.fact === "lock-keys") return wantsHints ? [part] : [];
    if (part.fact !== "host") return [part];
    if (settings.noHostname) return [];
    if (!settings.longHostname) return [part];
    return [{ fact: "host", style: { ...part.style, length: "canonical", edit: undefined } }];
  });
}

function admission(usual: Admission, { automaticUser: user, skipName }: OptionSettings): Admission {
  if (user !== undefined) return { kind: "automatic", user, announce: !skipName };
  if (skipName && usual.kind === "automatic") return { ...usual, announce: false };
  return skipName && usual.kind === "ask" ? { kind: "nameless" } : usual;
}

function login(usual: Login, settings: OptionSettings): Login {
  return {
    ...usual,
    programs: settings.programs ?? usual.programs,
    options: [...usual.options, ...remoteOptions(settings)],
    customArguments: settings.customArguments ?? usual.customArguments,
    terminalType: settings.terminalType ?? usual.terminalType,
    probeTerminal: settings.probeTerminal || usual.probeTerminal,
    root: settings.root ?? usual.root,
    directory: settings.directory ?? usual.directory,
    niceness: settings.niceness ?? usual.niceness,
    user: settings.user ?? usual.user,
  };
}

function remoteOptions({ tellRemote, remoteHost, noHostname }: OptionSettings): Bytes[] {
  if (!tellRemote) return [];
  if (remoteHost !== undefined) return ["-h", remoteHost];
  return noHostname ? ["-H"] : [];
}

/** A class or a label, with agetty's options overriding what its table says. */
export function overTable(
  entry: Definition,
  settings: OptionSettings,
  effect: TimeoutEffect,
): Definition {
  let plan = overlaid(entry, settings, effect);
  if (settings.keepSpeed) plan = atSpeed(plan, null);
  if (settings.eightBits) plan = framed(plan, { parity: "none", size: 8, flowControl: false });
  if (settings.keepControlFlags) {
    // The line's own framing stays, and parity made in software would garble it.
    plan = { ...plan, printing: { ...plan.printing, parity: "none" } };
  }
  if (settings.localLine !== undefined) {
    plan = { ...plan, call: { ...plan.call, awaitCarrier: settings.localLine === "never" } };
  }
  plan = withControlFlags(plan, settings);
  return settings.anySpeed || plan.speedSearch !== null ? atAnySpeed(plan) : plan;
}
