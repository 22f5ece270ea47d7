// The parts of the dialogue that are loaded only when a line needs them.

export const PIECES = {
  lookAlikes: () => import("./look_alikes.ts"),
  call: () => import("./call.ts"),
  selection: () => import("./speed_finding.ts"),
  probe: () => import("./probe.ts"),
};
