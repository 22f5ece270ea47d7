// The owner and mode that a device had before --ttys took it, and that it is to get back. They are
// kept in a file too, since getty may be killed or restarted while the device is root's or a user's.

import { Open, writeAt } from "../../../ffi/descriptors.ts";
import { type Owner, removeFile, setOwner, status } from "../../../ffi/files.ts";
import { type Bytes, toArray } from "../../text/bytes.ts";
import { type DeviceKey, deviceKey } from "../system/device.ts";
import { attempt } from "../system/failure.ts";
import { noWork, startTask, type Task } from "../system/loop.ts";
import { textOf, withFile } from "../system/machine.ts";
import { openInRun, RUN_DIRECTORY } from "../system/run_directory.ts";

export class SavedOwner {
  /** Undefined until the device has been seen, and null if its first owner is not known. */
  #owner: Owner | null | undefined;
  #needsSaving = true;

  constructor(private readonly key: DeviceKey) {}

  /** Only the first call counts. `found` is null if a getty or a login set the present owner. */
  note(found: Owner | null): void {
    if (this.#owner !== undefined) return;
    this.#owner = found ?? this.#read();
    startTask(this.#saveLater());
  }

  save(): void {
    if (!this.#owner || !this.#needsSaving) return;
    const { uid, gid, mode } = this.#owner;
    const text = toArray(`${uid} ${gid} ${mode.toString(8)}\n`);
    attempt(() =>
      withFile(openInRun(this.#file, Open.O_WRONLY | Open.O_TRUNC), (fd) => writeAt(fd, text, 0))
    );
    this.#needsSaving = false;
  }

  /** Call this only when nobody is using the line. */
  restore(path: Bytes): void {
    const [owner, file] = [this.#owner, status(path)];
    if (!owner || file === null || deviceKey(file) !== this.key) return;
    attempt(() => setOwner(path, owner));
    attempt(() => removeFile(this.#file));
  }

  /** Cancels a pending `save`, once the line has been removed. */
  forget(): void {
    this.#needsSaving = false;
  }

  get #file(): Bytes {
    return `${RUN_DIRECTORY}/owners/${this.key}`;
  }

  /**
   * Waits until the loop is idle: writing a file for each of 500 lines would delay their prompts.
   */
  *#saveLater(): Task {
    yield* noWork.next();
    this.save();
  }

  #read(): Owner | null {
    const [, uid, gid, mode] = /^(\d+) (\d+) ([0-7]+)\n/.exec(textOf(this.#file)) ?? [];
    return mode === undefined
      ? null
      : { uid: Number(uid), gid: Number(gid), mode: parseInt(mode, 8) };
  }
}
