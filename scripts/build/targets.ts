// The systems that getty can be built for.

import { TaskFailure } from "../task.ts";

export interface Target {
  /** Deno's name for it. */
  readonly triple: string;
  /** As `uname -m` says it. */
  readonly machine: string;
  /** As `dpkg --print-architecture` says it. */
  readonly debian: string;
  /** The largest page of memory that its kernels use, in bytes. */
  readonly largestPage: number;
}

const TARGETS: readonly Target[] = [
  { triple: "x86_64-unknown-linux-gnu", machine: "x86_64", debian: "amd64", largestPage: 4096 },
  { triple: "aarch64-unknown-linux-gnu", machine: "aarch64", debian: "arm64", largestPage: 65536 },
];

export function isThisMachine(target: Target): boolean {
  return target.triple === Deno.build.target;
}

/** Reads `[--target] [NAME]`, by any of a target's names. With none, it is this machine. */
export function chooseTarget(args: readonly string[]): Target {
  const names = args.map((word) => word.replace(/^--target=?/, "")).filter((word) => word !== "");
  const name = names.join(" ") || Deno.build.target;
  const target = TARGETS.find((target) => Object.values(target).includes(name));
  if (target) return target;
  const known = TARGETS.map(({ machine }) => machine).join(" or ");
  throw new TaskFailure(
    `Cannot build for "${name}": getty needs Linux with glibc. Name a target: ${known}`,
  );
}
