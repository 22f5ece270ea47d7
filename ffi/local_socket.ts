import { type Bytes, toArray } from "../lib/text/bytes.ts";
import { close, Open } from "./descriptors.ts";
import { declare } from "./libc.ts";

export const LocalSocket = { AF_UNIX: 1, SOCK_STREAM: 1, SOCK_DGRAM: 2 } as const;

export const SOCKADDR_UN = { size: 110, sun_family: 0, sun_path: 2 } as const;

const c = {
  socket: declare("socket", ["int", "int", "int"], "int"),
  connect: declare("connect", ["int", "bytes", "int"], "int"),
};

/** Connects to a Unix socket, datagram or stream, with O_NONBLOCK. Null if that fails. */
export function connectTo(path: Bytes): { fd: number; isStream: boolean } | null {
  const address = new Uint8Array(SOCKADDR_UN.size);
  address[SOCKADDR_UN.sun_family] = LocalSocket.AF_UNIX;
  address.set(toArray(path), SOCKADDR_UN.sun_path);
  for (const type of [LocalSocket.SOCK_DGRAM, LocalSocket.SOCK_STREAM]) {
    const fd = c.socket(LocalSocket.AF_UNIX, type | Open.O_NONBLOCK | Open.O_CLOEXEC, 0);
    if (fd === -1) return null;
    if (c.connect(fd, address, address.length) === 0) {
      return { fd, isStream: type === LocalSocket.SOCK_STREAM };
    }
    close(fd);
  }
  return null;
}
