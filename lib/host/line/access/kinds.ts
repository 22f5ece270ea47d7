// Which kind of Access a line gets. The first row that fits decides.

import type { Service } from "../../../plan/service.ts";
import { done, imported, type Task } from "../../system/loop.ts";
import type { AccessKind } from "./access.ts";
import { ExclusiveAccess } from "./exclusive.ts";
import { InheritedAccess } from "./inherited.ts";

type Wanted = Pick<Service, "port" | "claim">;

const KINDS: readonly [fits: (line: Wanted) => boolean, kind: () => Task<AccessKind>][] = [
  [({ claim }) => claim.share !== null, () => imported(loadShared)],
  [({ port }) => port === null, () => done(InheritedAccess)],
  [() => true, () => done(ExclusiveAccess)],
];

export function accessKindOf(line: Wanted): Task<AccessKind> {
  return KINDS.find(([fits]) => fits(line))![1]();
}

async function loadShared(): Promise<AccessKind> {
  return (await import("./shared.ts")).SharedAccess;
}
