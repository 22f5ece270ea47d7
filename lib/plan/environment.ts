// An environment as exec takes it: a list of `NAME=VALUE` items.

import type { Bytes } from "../text/bytes.ts";

export function valueIn(environment: readonly Bytes[], name: Bytes): Bytes | null {
  return environment.find((item) => item.startsWith(`${name}=`))?.slice(name.length + 1) ?? null;
}

/** Adds a `NAME=VALUE` item, in place of any other of that name. */
export function withSetting(environment: readonly Bytes[], setting: Bytes): readonly Bytes[] {
  const prefix = setting.slice(0, setting.indexOf("=") + 1);
  return [...environment.filter((item) => !item.startsWith(prefix)), setting];
}
