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

/** From systemd.exec(5). `CREDENTIALS_DIRECTORY` is not among them, because login reads it. */
const SERVICE_VARIABLE = new RegExp(`^(?:${
  [
    "INVOCATION_ID|DEBUG_INVOCATION|JOURNAL_STREAM|LOG_NAMESPACE|NOTIFY_SOCKET|FDSTORE|PIDFILE",
    "SYSTEMD_EXEC_PID|(?:MAIN|MANAGER)PID(?:FDID)?|WATCHDOG_(?:PID|USEC)",
    "LISTEN_(?:PID|PIDFDID|FDS|FDNAMES)|(?:MEMORY|CPU|IO)_PRESSURE_(?:WATCH|WRITE)",
    "(?:RUNTIME|STATE|CACHE|LOGS|CONFIGURATION)_DIRECTORY",
    "TRIGGER_(?:UNIT|PATH|TIMER_\\w+)|MONITOR_(?:SERVICE_RESULT|EXIT_\\w+|INVOCATION_ID|UNIT)",
  ].join("|")
})=`);

/**
 * Removes systemd's variables. A program in the user's shell would think that it is the service.
 */
export function withoutServiceVariables(environment: readonly Bytes[]): readonly Bytes[] {
  return environment.filter((item) => !SERVICE_VARIABLE.test(item));
}
