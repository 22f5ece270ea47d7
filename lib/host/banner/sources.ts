// Which files and descriptors to watch for a change of each fact in a banner.

import { Open, open, read } from "../../../ffi/descriptors.ts";
import { openAddressNews } from "../../../ffi/network.ts";
import { Poll } from "../../../ffi/poll.ts";
import type { Placeholder } from "../../plan/template.ts";
import type { Bytes } from "../../text/bytes.ts";
import { attempt } from "../system/failure.ts";
import { OS_RELEASE_FILES } from "./snapshot.ts";

/** A descriptor on which the kernel reports one kind of change. */
export interface Feed {
  readonly subject: string;
  readonly events: number;
  open(): number;
  /** Clears the event, so that poll can report the next one. */
  acknowledge(fd: number): void;
}

/** A file's path, or a feed. */
export type ChangeSource = Bytes | Feed;

const HOST_NAME = kernelName("host name", "/proc/sys/kernel/hostname");
const NIS_DOMAIN = kernelName("domain name", "/proc/sys/kernel/domainname");

const ADDRESSES: Feed = {
  subject: "addresses",
  events: Poll.POLLIN,
  open: openAddressNews,
  acknowledge(fd: number): void {
    // ENOBUFS means that netlink dropped messages. That is harmless: all addresses are read again.
    attempt(() => {
      while (read(fd, 1));
    });
  },
};

const LOOKUPS: readonly ChangeSource[] = [HOST_NAME, "/etc/hosts", "/etc/resolv.conf"];

export function sourcesOf(placeholder: Placeholder): readonly ChangeSource[] {
  switch (placeholder.fact) {
    case "host":
      return placeholder.style.length === "canonical" ? LOOKUPS : [HOST_NAME];
    case "nis-domain":
      return [NIS_DOMAIN];
    case "dns-domain":
      return LOOKUPS;
    case "os-release":
      return OS_RELEASE_FILES;
    case "address":
      return placeholder.device === null ? [ADDRESSES, ...LOOKUPS] : [ADDRESSES];
    case "best-addresses":
    case "all-addresses":
      return [ADDRESSES];
    default:
      return [];
  }
}

/** poll gives POLLPRI once for each change of these files, so they need not be read. */
function kernelName(subject: string, path: Bytes): Feed {
  return { subject, events: Poll.POLLPRI, open: () => open(path, Open.O_RDONLY), acknowledge() {} };
}
