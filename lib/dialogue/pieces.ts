// The parts of the dialogue that are loaded only when a line needs them.

export const PIECES = {
  lookAlikes: () => import("./look_alikes.ts"),
  call: () => import("./call.ts"),
  selection: () => import("./speed/selection.ts"),
  suspicion: () => import("./speed/suspicion.ts"),
  search: () => import("./speed/search.ts"),
  loneEnter: () => import("./lone_enter.ts"),
  wrongGuess: () => import("./wrong_guess.ts"),
  probe: () => import("./probe.ts"),
};
