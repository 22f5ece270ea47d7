import assert from "node:assert/strict";
import { checkGettytab } from "../../lib/formats/gettytab/check.ts";
import { Classes } from "../../lib/formats/gettytab/classes.ts";
import { ClassSettings } from "../../lib/formats/gettytab/settings.ts";
import { readGettytab } from "../../lib/formats/gettytab/table.ts";
import { corpusFiles, corpusTest } from "../support/corpus.ts";

const check = (bytes) => checkGettytab(bytes, { file: null, isProgram: () => false });

corpusTest("every class of the real tables reads as BSD's getcap reads it", () => {
  let count = 0;
  for (const { path, bytes } of corpusFiles("gettytab")) {
    const [table, classes] = [readGettytab(bytes, null), Classes.of(bytes)];
    const actual = table.entries.map(({ names }) => {
      const { fields } = new ClassSettings(classes.allFields(classes.find(names[0])));
      const capabilities = Object.fromEntries([...fields].map(([k, { value }]) => [k, value]));
      assert.equal(table.start(names[0]).trouble, null);
      return [names[0], { names, capabilities }];
    });
    const expected = JSON.parse(Deno.readTextFileSync(`${path}.expected.json`));
    assert.deepEqual(Object.fromEntries(actual), expected.classes, path);
    count += actual.length;
  }
  assert.equal(count, 332);
});

corpusTest("a real table gives no error, and few findings of any kind", () => {
  for (const { name, bytes } of corpusFiles("gettytab")) {
    const count = (severity) => check(bytes).filter((each) => each.severity === severity).length;
    assert.equal(count("error"), 0, name);
    assert.ok(count("warning") <= 7 && count("note") <= 10, name);
  }
});

corpusTest("pfSense's lost colon and repeated class are found", () => {
  const { bytes } = corpusFiles("gettytab").find(({ name }) => name === "pfsense");
  const at = (line) => check(bytes).find((each) => each.line === line).message;
  assert.match(at(168), /^Lost colon/);
  assert.match(at(226), /^Duplicate name "autologin"/);
});
