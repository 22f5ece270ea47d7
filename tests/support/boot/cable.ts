// A USB cable from a guest to itself: Linux's serial gadget on one end, and its host driver on the
// other. Unlike QEMU's UART it has a real carrier, and it can be unplugged.

/** The gadget's vendor and product when it does not follow the ACM standard. */
const PLAIN_SERIAL = "vendor=0x0525 product=0xa4a6";

/** For each near end: the far end, the gadget's options, and the host's driver. */
const KINDS = {
  ttyACM0: { far: "ttyGS0", gadget: "", driver: "cdc-acm" },
  ttyGS0: { far: "ttyACM0", gadget: "", driver: "cdc-acm" },
  ttyUSB0: { far: "ttyGS0", gadget: "use_acm=0", driver: `usbserial ${PLAIN_SERIAL}` },
};

const AUTHORIZED = "/sys/devices/platform/dummy_hcd.0/usb*/*-1/authorized";

/**
 * A line with `name`, `send`, `expect` and `unread`, as a serial one has. Bytes pass only between
 * `raiseCarrier` and `dropCarrier`. Only ttyACM0 can see the carrier: the other two have no signal
 * for it. Made by `Guest.cable`; disposing of it unloads the gadget.
 */
export class Cable {
  #guest;
  #wire;
  #far;
  /** The process group that holds the far end open, and copies between it and the emulator. */
  #relay = null;

  constructor(guest, name) {
    this.#guest = guest;
    this.#wire = guest.serial("cable");
    this.#far = `/dev/${KINDS[name].far}`;
    this.name = name;
  }

  static async plugIn(guest, name) {
    const { gadget, driver } = KINDS[name];
    await guest.run(`modprobe -a virtio_pci virtio_console dummy_hcd usb_f_acm usb_f_serial &&
      modprobe ${driver} && modprobe g_serial ${gadget}`);
    const cable = new Cable(guest, name);
    await cable.#awaitEnds();
    cable.unread = "";
    return cable;
  }

  get unread() {
    return this.#wire.unread;
  }

  set unread(bytes) {
    this.#wire.unread = bytes;
  }

  send(bytes) {
    return this.#wire.send(bytes);
  }

  expect(wanted) {
    return this.#wire.expect(wanted);
  }

  /** Opens the far end. */
  async raiseCarrier() {
    const copy = "trap : HUP; cat <&3 >&4 & cat <&4 >&3";
    this.#relay = Number(
      await this.#guest.run(`exec 3<>${this.#far} 4<>"$(echo /dev/vport*p1)"
        setsid sh -c '${copy}' >/dev/null 2>&1 & echo $!`),
    );
    await this.#guest.until(`kill -0 -${this.#relay} && echo started`, /started/);
  }

  /** Closes the far end. */
  async dropCarrier() {
    if (this.#relay === null) return;
    await this.#guest.run(`kill -KILL -${this.#relay} || :`);
    await this.#guest.until(`kill -0 -${this.#relay} || echo gone`, /gone/);
    this.#relay = null;
  }

  /** The host's device vanishes, and the gadget's hangs up. */
  async unplug() {
    await this.#guest.run(`echo 0 | tee ${AUTHORIZED}`);
    await this.dropCarrier();
  }

  /** The device comes back without carrier. It gets its old number only once nothing holds that. */
  async plug() {
    await this.#guest.until(`ls -l /proc/*/fd | grep -q /dev/${this.name} || echo free`, /free/);
    // The kernel frees the number a moment after the last close.
    await this.#guest.run(`sleep 1; echo 1 | tee ${AUTHORIZED}`);
    await this.#awaitEnds();
  }

  /** Plugs in and opens the host's end, which echoes as a new port does until `command` succeeds. */
  async plugEchoingUntil(command) {
    await this.#guest.run(`echo 1 | tee ${AUTHORIZED}`);
    await this.#guest.until(`test -c ${this.#far} && echo ready`, /ready/);
    // The guest itself keeps watch, so that a slow test does not make the echo last longer.
    const makeRaw = `until ${command}; do sleep 0.2; done; stty -F ${this.#far} raw -echo`;
    await this.#guest.start(`sh -c '${makeRaw}'`);
    await this.raiseCarrier();
  }

  async [Symbol.asyncDispose]() {
    await this.unplug();
    await this.#guest.run("rmmod g_serial");
  }

  /** The far end would echo until it is made raw. It keeps its modes while it is closed. */
  async #awaitEnds() {
    const prepare = `test -c /dev/${this.name} && stty -F ${this.#far} raw -echo clocal`;
    await this.#guest.until(`${prepare} && echo ready`, /ready/);
  }
}
