// Tells the dump formats apart by content. The extension uses this too, so it loads no reader.
import { unlessDamaged } from '../../base/errors';
import type { ByteSource } from '../../binary/byte-source';
import { isEspBase64, isEspDump, isProgram, PROBE_RS, ZEPHYR } from '../firmware/signatures';
import { FileSource } from '../../binary/file-source';

/** Enough of a file's start for any magic number. */
const HEAD_SIZE = 512;
const SEARCH_STEP = 1 << 20;
/** How much of a log is searched for a dump, from its end. */
const MAX_SEARCHED = 256 << 20;
/** Longer than any marker, so that none is lost between two steps. */
const SEARCH_OVERLAP = 512;

type Signature = (source: ByteSource) => boolean;

const bytesAt = (source: ByteSource, offset: number, length: number) => Buffer.from(source.read(offset, length));

/** `magic` is matched against the file's start, with one character for each byte. */
export function startsWith(magic: RegExp): Signature {
  return (source) => magic.test(bytesAt(source, 0, HEAD_SIZE).toString('latin1'));
}

/** A text, in UTF-8 or UTF-16, that has one of these ASCII markers anywhere. */
export function logWith(...markers: string[]): Signature {
  return (source) => {
    const forms = markers.flatMap((marker) => [Buffer.from(marker), Buffer.from([...marker].join('\0'))]);
    for (let end = source.size; end > Math.max(0, source.size - MAX_SEARCHED); end -= SEARCH_STEP) {
      const bytes = bytesAt(source, Math.max(0, end - SEARCH_STEP), SEARCH_STEP + SEARCH_OVERLAP);
      if (forms.some((form) => bytes.includes(form))) return true;
    }
    return false;
  };
}

/** Asked in turn: a special kind of ELF core goes before `elf`, and logs go last. `readers.ts` has each one's reader. */
const SIGNATURES = {
  espIdf: isEspDump,
  // eslint-disable-next-line no-control-regex
  elf: startsWith(/^\x7fELF[^]{12}(?:\x04\0|\0\x04)/),
  minidump: startsWith(/^MDMP/),
  probeRs: startsWith(PROBE_RS),
  zephyr: startsWith(ZEPHYR),
  espIdfLog: (source) => isEspBase64(source) || (!isProgram(source) && logWith('= CORE DUMP START =')(source)),
  zephyrLog: logWith('#CD:5a45', '#CD:5A45'),
} satisfies Record<string, Signature>;

export type DumpFormat = keyof typeof SIGNATURES;

export function dumpFormatOf(source: ByteSource): DumpFormat | undefined {
  return (Object.keys(SIGNATURES) as DumpFormat[]).find((format) => SIGNATURES[format](source));
}

/** Whether the file can be read and is a dump that is not compressed. */
export function holdsDump(path: string): boolean {
  const source = unlessDamaged(
    () => new FileSource(path),
    () => undefined,
  );
  try {
    return source !== undefined && dumpFormatOf(source) !== undefined;
  } finally {
    source?.close();
  }
}
