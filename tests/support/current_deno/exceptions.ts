// The end-to-end tests that cannot apply to `deno run`, each with its reason.

export const EXCEPTIONS = {
  "the environment opens no inspector and loads no code":
    "`deno run` obeys NODE_OPTIONS. A compiled program does not read it.",
};
