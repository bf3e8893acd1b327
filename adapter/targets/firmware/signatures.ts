// How the dumps of firmware start, with one character for each byte. The extension uses this too, so it loads no reader.
/* eslint-disable no-control-regex -- These match binary headers. */
import type { ByteSource } from '../../binary/byte-source';
import { decodeTextFile } from '../../binary/text-file';

const HEAD_SIZE = 512;
/** Only an ELF core that is no larger is searched for ESP-IDF's note. */
const MAX_ESP_CORE = 16 << 20;

/** A map whose first key is `registers`. */
export const PROBE_RS = /^[\x82-\x8f]\xa9registers/;

/** A version, a target code and the size of a pointer. In flash, another header comes first. */
export const ZEPHYR = /^(?:CD[^]{14})?ZE[^\0]\0[^\0]\0[\x05\x06]/;

/** A length, a version and a chip. An ELF file follows, or else a number of tasks and the size of their control blocks. */
const ESP_HEADER = /^[^]{3}\0(?:[^]\x01[^]\0[^]{4,16}\x7fELF|[\x01-\x03]\0[^]\0[^\0]\0\0\0[^][\0-\x0f]\0\0)/;
/** 32 bits, and Xtensa or RISC-V. */
const ESP_ELF_CORE = /^\x7fELF\x01\x01[^]{10}\x04\0[\x5e\xf3]\0/;
/** A firmware's own ELF file, or ESP-IDF's image of it, has the markers that it prints. */
const PROGRAM = /^(?:\x7fELF|\xe9)/;

const headOf = (source: ByteSource) => Buffer.from(source.read(0, HEAD_SIZE)).toString('latin1');

export function isEspDump(source: ByteSource): boolean {
  const head = headOf(source);
  if (!ESP_ELF_CORE.test(head)) return ESP_HEADER.test(head);
  return source.size <= MAX_ESP_CORE && Buffer.from(source.read(0, source.size)).includes('ESP_CORE_DUMP_INFO');
}

/** The lines that were between the markers of a log. */
export function isEspBase64(source: ByteSource): boolean {
  const lines = decodeTextFile(source.read(0, HEAD_SIZE)).trim().split(/\s+/);
  return ESP_HEADER.test(lines.map((line) => Buffer.from(line, 'base64').toString('latin1')).join(''));
}

export const isProgram = (source: ByteSource) => PROGRAM.test(headOf(source));
