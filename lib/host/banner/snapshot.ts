// The machine as banners see it at one moment. Each thing is read on first use and then kept, so
// that lines which prompt together, and escapes which repeat, share the work.

import { formatTime } from "../../../ffi/calendar.ts";
import { status } from "../../../ffi/files.ts";
import { interfaceAddresses } from "../../../ffi/network.ts";
import { firstGroup } from "../../../ffi/regex.ts";
import { kernelNames } from "../../../ffi/system.ts";
import type { Facts } from "../../banner/facts.ts";
import { parseOsRelease } from "../../banner/os_release.ts";
import { clearString } from "../../config/terminfo.ts";
import type { Issue, Template } from "../../plan/template.ts";
import { type Bytes, quoted } from "../../text/bytes.ts";
import { memoized } from "../../text/memoized.ts";
import { MACHINE } from "../system/machine.ts";
import { readIssue, type Warn } from "./issue_files.ts";

/** The facts that are alike for every line, and the issue files. */
export interface Snapshot
  extends Omit<Facts, "line" | "speed" | "userCount" | "lockKeys" | "lookUp"> {
  issue(issue: Issue): Template;
}

export const OS_RELEASE_FILES = ["/etc/os-release", "/usr/lib/os-release"];

const OS_RELEASE_LIMIT = 64 * 1024;
const LONGEST_TIME = 99;

export function takeSnapshot(warn: Warn): Snapshot {
  const osRelease = memoized(readOsRelease);
  return {
    issue: memoized((issue) => readIssue(issue, warn)),
    kernel: memoized(kernelNames),
    time: memoized((format, locale) => timeText(format, locale, warn).slice(0, LONGEST_TIME)),
    osRelease: (variable) => osRelease().get(variable) ?? null,
    addresses: memoized(interfaceAddresses),
    match: memoized(firstGroup),
    expectsNumLock: () => status("/run/numlock-on") !== null,
    clearString: memoized((type) => clearString(type ?? MACHINE.variable("TERM") ?? "", MACHINE)),
  };
}

function readOsRelease(): Map<Bytes, Bytes> {
  for (const path of OS_RELEASE_FILES) {
    const file = MACHINE.readFile(path, OS_RELEASE_LIMIT);
    if (file.ok) return parseOsRelease(file.bytes);
  }
  return new Map();
}

function timeText(format: Bytes, locale: Bytes, warn: Warn): Bytes {
  const text = formatTime(format, locale);
  if (text === null) warn(`No locale ${quoted(locale)} is installed; showing dates in "C"`);
  return text ?? formatTime(format, "C") ?? "";
}
