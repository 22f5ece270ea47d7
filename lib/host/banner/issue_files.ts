// Which files make up the issue text, and reading them.

import { compareVersions, listDirectory, status } from "../../../ffi/files.ts";
import { SystemError } from "../../../ffi/libc.ts";
import { parseIssue } from "../../banner/issue_escapes.ts";
import { issueText } from "../../banner/issue_text.ts";
import type { Issue, Template } from "../../plan/template.ts";
import { type Bytes, quoted } from "../../text/bytes.ts";
import { whyNotText } from "../../text/saved_text.ts";
import { isDirectory, MACHINE } from "../system/machine.ts";

export type Warn = (message: string) => void;

const FILE_LIMIT = 1024 * 1024;

const STANDARD_FILES = ["/etc/issue", "/run/issue", "/usr/lib/issue"];
const STANDARD_DIRECTORIES = STANDARD_FILES.map((file) => `${file}.d`);

export function readIssue(issue: Issue, warn: Warn): Template {
  return issueFiles(issue, warn).flatMap((path) => parseIssue(textOf(path, warn), issue.percent));
}

/** Every path that can affect the text, whether or not it exists now. */
export function issueSources(issue: Issue, warn: Warn): Bytes[] {
  const { paths } = issue;
  const named = paths === "standard" ? [...STANDARD_FILES, ...STANDARD_DIRECTORIES] : paths;
  return [...named, ...issueFiles(issue, warn)];
}

/** Whether a file of this name, in a directory, is shown. */
function isIssueName(name: Bytes): boolean {
  return name.endsWith(".issue") && !name.startsWith(".");
}

function issueFiles({ paths }: Issue, warn: Warn): Bytes[] {
  if (paths !== "standard") {
    return paths.flatMap((path) => isDirectory(path) ? merged([path], warn) : [path]);
  }
  const main = STANDARD_FILES.find((path) => status(path) !== null);
  const others = merged(STANDARD_DIRECTORIES.filter(isDirectory), warn);
  return main === undefined ? others : [main, ...others];
}

/** In version order. A file hides any of the same name in a later directory. */
function merged(directories: readonly Bytes[], warn: Warn): Bytes[] {
  const paths = new Map<Bytes, Bytes>();
  for (const directory of directories) {
    for (const name of namesIn(directory, warn)) {
      if (isIssueName(name) && !paths.has(name)) paths.set(name, `${directory}/${name}`);
    }
  }
  return [...paths].sort(([a], [b]) => compareVersions(a, b)).map(([, path]) => path);
}

function namesIn(directory: Bytes, warn: Warn): Bytes[] {
  try {
    return listDirectory(directory);
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    warn(`Cannot show the issue directory ${quoted(directory)}: ${error.message}`);
    return [];
  }
}

function textOf(path: Bytes, warn: Warn): Bytes {
  const skip = (cause: string): Bytes => {
    warn(`Cannot show the issue file ${quoted(path)}: ${cause}`);
    return "";
  };
  const file = MACHINE.readFile(path, FILE_LIMIT);
  if (!file.ok) return file.missing || isMasked(path) ? "" : skip(file.cause);
  const text = issueText(file.bytes);
  const fault = whyNotText(text);
  return fault === null ? text : skip(`The file ${fault}`);
}

/** A link to /dev/null is the usual way to hide a file that a package owns. */
function isMasked(path: Bytes): boolean {
  const file = status(path);
  return file?.type === "character-device" && file.device.join() === "1,3";
}
