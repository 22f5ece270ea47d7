import type { Bytes } from "../text/bytes.ts";

/** The kernel follows this many symbolic links in one path, and then fails with ELOOP. */
const MOST_LINKS = 40;

/**
 * Resolves the symbolic links in a path one name at a time, as the kernel does. `readLink` is called
 * for each file on the way, in order, and returns null for one that is not a link.
 */
export function followLinks(path: Bytes, readLink: (path: Bytes) => Bytes | null): Bytes {
  let reached = path.startsWith("/") ? "" : ".";
  const rest = path.split("/");
  for (let links = 0; rest.length > 0 && links <= MOST_LINKS;) {
    const name = rest.shift()!;
    if (name === "" || name === ".") continue;
    if (name === "..") {
      const isAboveStart = /(^\.|\/\.\.)$/.test(reached);
      reached = isAboveStart ? `${reached}/..` : reached.replace(/\/[^/]*$/, "");
      continue;
    }
    const target = readLink(`${reached}/${name}`);
    if (target === null) reached += `/${name}`;
    else {
      links++;
      rest.unshift(...target.split("/"));
      if (target.startsWith("/")) reached = "";
    }
  }
  return reached || "/";
}
