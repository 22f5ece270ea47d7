import { readGettytab } from "../../lib/formats/gettytab/table.ts";

/** A class's capabilities as a plain object, or null if it is missing or unusable. */
export function valuesOf(text, name = "x") {
  return valuesIn(readGettytab(text, null), name);
}

export function valuesIn(table, name) {
  const capabilities = table.capabilities(name);
  return capabilities && Object.fromEntries([...capabilities].map(([k, { value }]) => [k, value]));
}

/** The plan of a class that has these fields, in a table with no `default`. */
export function planOf(fields) {
  return readGettytab(`x:${fields}:\n`, null).plan("x");
}

/** Classes `c0` to `cN`, each of which includes the next `times` times. */
export function chainOf(steps, { times = 1 } = {}) {
  const link = (index) => `c${index}:${`tc=c${index + 1}:`.repeat(times)}\n`;
  return Array.from({ length: steps }, (_, index) => link(index)).join("") + `c${steps}:sp#300:\n`;
}
