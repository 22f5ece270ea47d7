// The Service for a wrong command line: it shows the error, and a password prompt.

import { PLAIN_PLAN } from "../plan/plain_plan.ts";
import type { Definition } from "../plan/plan.ts";
import { type Service, wholeLine } from "../plan/service.ts";
import { type Bytes, visible } from "../text/bytes.ts";

/** No option, credential or table applies, since any of them may be the mistake. */
export function fallbackService(message: string, port: Bytes | null): Service {
  const first: Definition = {
    ...PLAIN_PLAN,
    greeting: {
      ...PLAIN_PLAN.greeting,
      lead: "\r\n",
      banner: [`getty: ${visible(message)}\r\n\r\n`],
      prompt: [{ fact: "host", style: { length: "short" } }, " login: "],
    },
  };
  return {
    port,
    ...wholeLine(first),
    plans: { first, find: (name) => name === first.name ? first : null, notices: () => [] },
    notices: [{ priority: "error", message }],
    facility: "auth",
  };
}
