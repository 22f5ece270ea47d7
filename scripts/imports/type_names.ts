// No two types may share a name, so that a search for a name finds one meaning.

const DECLARATION = /^(?:export )?(?:abstract )?(?:type|interface|class|enum) (\w+)/;

/** Each declaration of a name that an earlier one has, as `FILE:LINE: what is wrong`. */
export function* repeatedTypeNames(root: string, files: Iterable<string>): Generator<string> {
  const places = new Map<string, string>();
  for (const file of [...files].sort()) {
    for (const [index, text] of Deno.readTextFileSync(`${root}/${file}`).split("\n").entries()) {
      const name = DECLARATION.exec(text)?.[1];
      if (name === undefined) continue;
      const [place, first] = [`${file}:${index + 1}`, places.get(name)];
      if (first === undefined) places.set(name, place);
      else yield `${place}: The type name ${name} is also used at ${first}`;
    }
  }
}
