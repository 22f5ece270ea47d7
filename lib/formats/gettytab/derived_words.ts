// The flag words that a class's booleans give, for each of the three sets.

import { Control, Input, Local, Output } from "../../termios/flags.ts";
import { CASE_MAPPING, changed, type FlagWords, RETURN_MAPPING } from "../../termios/modes.ts";
import { delayBits, delaysOf } from "./delays.ts";
import type { SetNumber } from "./exact_words.ts";
import { bitsWhere } from "./old_word.ts";
import type { ClassSettings } from "./settings.ts";

export function derivedWords(settings: ClassSettings, set: SetNumber): FlagWords {
  const common = commonWords(settings);
  if (set === 2) return loginWords(common, settings);
  if (set === 0) return common;
  if (settings.flag("rw")) return changed(common, { clear: { lflag: Local.ICANON } });
  return changed(common, {
    clear: { iflag: ~0, lflag: ~0, oflag: Output.OPOST, cflag: Control.PARENB },
    set: { cflag: Control.CS8 },
  });
}

/** The `cflag` bits for `nc`, `hw` and `two-stop-bits`. */
export function wiringBits(settings: ClassSettings): number {
  return bitsWhere([settings.flag("nc"), Control.CLOCAL], [settings.flag("hw"), Control.CRTSCTS], [
    settings.flag("two-stop-bits"),
    Control.CSTOPB,
  ]);
}

/** Echo is off, because getty echoes the name itself. */
function commonWords(settings: ClassSettings): FlagWords {
  const framing = framingWords(settings);
  let words: FlagWords = {
    iflag: Input.BRKINT | Input.IMAXBEL | Input.IXON | Input.IXANY | framing.iflag,
    oflag: Output.OPOST | delayBits(delaysOf(settings)) |
      bitsWhere([!settings.flag("ht"), Output.TAB3], [settings.number("bd") === 1, Output.BS1]),
    cflag: (Control.CREAD | framing.cflag | wiringBits(settings) |
      bitsWhere([!settings.flag("hc"), Control.HUPCL])) >>> 0,
    lflag: Local.ISIG | Local.ICANON | Local.IEXTEN | Local.ECHOE | Local.ECHOKE | Local.ECHOCTL,
  };
  if (!settings.flag("nl")) words = changed(words, { set: RETURN_MAPPING });
  return settings.flag("uc") ? changed(words, { set: CASE_MAPPING }) : words;
}

function framingWords(settings: ClassSettings): Pick<FlagWords, "iflag" | "cflag"> {
  const [any, even, odd] = [settings.flag("ap"), settings.flag("ep"), settings.flag("op")];
  if (settings.flag("np") || !(any || even || odd)) return { iflag: 0, cflag: Control.CS8 };
  const isOneKind = even !== odd;
  return {
    iflag: Input.ISTRIP | bitsWhere([isOneKind, Input.IGNPAR], [isOneKind && !any, Input.INPCK]),
    cflag: Control.CS7 | Control.PARENB | bitsWhere([odd && !even, Control.PARODD]),
  };
}

function loginWords(common: FlagWords, settings: ClassSettings): FlagWords {
  const words = changed(common, {
    clear: {
      iflag: bitsWhere([settings.flag("dx"), Input.IXANY]),
      lflag: Local.ECHOE | Local.ECHOKE | Local.ECHOCTL,
    },
    set: {
      lflag: bitsWhere(
        [!settings.flag("ec"), Local.ECHO],
        [!settings.flag("xc"), Local.ECHOCTL],
        [settings.flag("ce"), Local.ECHOE],
        // Linux wipes a killed line only with ECHOK as well.
        [settings.flag("ck"), Local.ECHOKE | Local.ECHOK],
        [settings.flag("pe"), Local.ECHOPRT],
      ),
    },
  });
  return settings.flag("lc") ? changed(words, { clear: CASE_MAPPING }) : words;
}
