// Writes the dumps of ESP-IDF, Zephyr and probe-rs around the memory of our own firmware, as their sources lay them out.
import { encode } from '@msgpack/msgpack';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { times, words } from './cores';
import { fixture, projectRoot } from './fixtures';

const wordsIn = (bytes, at, count) => times(count, (index) => bytes.readUInt32LE(at + 4 * index));
const pieces = (bytes, size) => times(Math.ceil(bytes.length / size), (n) => bytes.subarray(n * size, (n + 1) * size));

function crcOf(bytes) {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return words(~crc);
}

/** examples/cortex-m at its fault, from the `crash_record` and the exception's frame in its RAM. */
export function cortexFault() {
  const path = (name) => join(projectRoot, 'examples/cortex-m', name);
  const [address, ram] = [0x20000000, readFileSync(path('ram.bin'))];
  const record = ram.lastIndexOf(words(0x8200, 0x40000000, 0x5ead0000)) - 13 * 4;
  const psp = ram.readUInt32LE(record + 12 * 4);
  const stacked = wordsIn(ram, psp - address, 8);
  const sp = psp + 32 + (stacked[7] & 0x200 ? 4 : 0);
  return { program: path('firmware.elf'), address, ram, stacked, sp, preserved: wordsIn(ram, record, 8) };
}

/** One of test/fixtures/rtos, stopped in `ready`. */
export function rtosStop(name) {
  const read = (ending) => readFileSync(fixture('rtos', `${name}.${ending}`));
  const [pc, sp, link] = wordsIn(read('registers'), 0, 3);
  const address = name.endsWith('arm') ? 0x20000000 : 0x80010000;
  return { program: fixture('rtos', `${name}.elf`), address, ram: read('ram'), pc, sp, link };
}

/** One for each time that Zephyr calls its back end. `blocks` are pairs of an address and bytes. */
export function zephyrChunks({ target, version, registers, blocks, reason = 0 }) {
  const size = 4 * registers.length;
  const chunks = [
    Buffer.concat([Buffer.of(0x5a, 0x45, 2, 0, target, 0, 5, 0), words(reason)]),
    Buffer.of(0x41, version, 0, size, size >> 8),
    words(...registers),
    ...blocks.flatMap(([address, bytes]) => [
      Buffer.concat([Buffer.of(0x4d, 1, 0), words(address, address + bytes.length)]),
      bytes,
    ]),
  ];
  return [...chunks, Buffer.concat([Buffer.of(0x43, 1, 0), crcOf(Buffer.concat(chunks))])];
}

export function zephyrCortexChunks(changes = {}) {
  const { address, ram, stacked, sp, preserved } = cortexFault();
  // The variables, and then the stack.
  const blocks = [
    [address, ram.subarray(0, 256)],
    [address + 256, ram.subarray(256)],
  ];
  return zephyrChunks({ target: 3, version: 2, registers: [...stacked, sp, ...preserved], blocks, ...changes });
}

export function zephyrLines(chunks) {
  const data = chunks.flatMap((chunk) => pieces(chunk, 32)).map((piece) => piece.toString('hex'));
  return ['BEGIN#', ...data, 'END#'].map(
    (text, n) => `[00:00:01.${100 + n},000] \x1b[1;31m<err> coredump: #CD:${text}\x1b[0m`,
  );
}

export function probeRsDump(extraRegisters = {}) {
  const { address, ram, stacked, sp, preserved } = cortexFault();
  const [r0, r1, r2, r3, r12, lr, pc, xpsr] = stacked;
  const values = { ...[r0, r1, r2, r3, ...preserved, r12, sp, lr, pc, xpsr, 0x20000800, sp], ...extraRegisters };
  const entries = Object.entries(values).flatMap(([id, value]) => [encode(Number(id)), encode({ U32: value })]);
  const data = [[{ start: address, end: address + ram.length }, [...ram]]];
  return Buffer.concat([
    Buffer.of(0x84),
    encode('registers'),
    // The library would write the numbers that are this map's keys as strings.
    Buffer.of(0xde, 0, entries.length / 2),
    ...entries,
    ...['data', data, 'instruction_set', 'Thumb2', 'core_type', 'armv7m'].map((value) => encode(value)),
  ]);
}

function withChecksum(version, header, body) {
  const isSha = [0x101, 0x103, 0x104].includes(version & 0xffff);
  const size = 8 + 4 * header.length + body.length + (isSha ? 32 : 4);
  const bytes = Buffer.concat([words(size, version, ...header), body]);
  return Buffer.concat([bytes, isSha ? createHash('sha256').update(bytes).digest() : crcOf(bytes)]);
}

/** Each task is `{ address, block, top, stack }`. */
export function espBinary(chip, tasks) {
  const body = tasks.flatMap(({ address, block, top, stack }) => [
    words(address, top, top + stack.length),
    block,
    stack,
  ]);
  return withChecksum((chip << 16) | 3, [tasks.length, tasks[0].block.length, 0, 0], Buffer.concat(body));
}

const padded = (bytes) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);
const note = (owner, type, body) =>
  Buffer.concat([words(owner.length + 1, body.length, type), padded(Buffer.from(`${owner}\0`)), padded(body)]);

/** For an ESP32-C3. */
export function espElf(tasks, { crashed = tasks[0], hash = '', message = '' } = {}) {
  const statuses = tasks.map(({ address, stack }) =>
    note('CORE', 1, Buffer.concat([Buffer.alloc(24), words(address), Buffer.alloc(44), stack.subarray(0, 132)])),
  );
  const details = [
    note('ESP_CORE_DUMP_INFO', 8266, Buffer.concat([words(0x50102), Buffer.from(hash.padEnd(68, '\0'))])),
    note('ESP_EXTRA_INFO', 677, words(crashed.address, 0)),
    ...(message ? [note('ESP_PANIC_DETAILS', 679, Buffer.from(message))] : []),
  ];
  const segments = [
    [4, 0, Buffer.concat(statuses)],
    ...tasks.flatMap(({ address, block, top, stack }) => [
      [1, address, block],
      [1, top, stack],
    ]),
    [4, 0, Buffer.concat(details)],
  ];
  let offset = 52 + 32 * segments.length;
  const table = segments.map(([type, address, { length }]) => {
    offset += length;
    return words(type, offset - length, address, address, length, length, 6, 0);
  });
  const header = words(0x464c457f, 0x10101, 0, 0, 0xf30004, 1, 0, 52, 0, 0, 0x200034, 0x280000 | segments.length, 0);
  return Buffer.concat([header, ...table, ...segments.map(([, , bytes]) => bytes)]);
}

export const ESP_ELF_HEADERS = { 0x100: 3, 0x101: 3, 0x102: 4, 0x103: 4, 0x104: 1 };

export const espImage = (elf, version = 0x102) =>
  withChecksum(0x50000 | version, Array(ESP_ELF_HEADERS[version]).fill(0), elf);

export function espLines(image) {
  const data = [image.subarray(0, 20), ...pieces(image.subarray(20), 48)].map((piece) => piece.toString('base64'));
  const banner = (word) => `================= CORE DUMP ${word} =================`;
  return [banner('START'), ...data, banner('END')];
}

/** The running task of freertos-riscv32, under the `RvExcFrame` of a store to 0x44 that faulted. */
export function riscvTask(blockAddress) {
  const { address, ram, pc, sp, link } = rtosStop('freertos-riscv32');
  const frame = words(pc, link, sp, ...Array(29).fill(0), 0x1880, 0, 7, 0x44, 0, 0, 0, 0);
  const at = (start, size) => ram.subarray(start - address, start - address + size);
  const stack = Buffer.concat([frame, at(sp, 256)]);
  return { address: blockAddress, block: at(blockAddress, 80), top: sp - frame.length, stack };
}

/**
 * An ESP32 task with four frames, whose a2 is 2, 12, 22 and 32. The second made a CALL12, and the two outer ones a CALL8
 * from one place. Windows are spilled as the ISA's overflow handlers do it.
 */
export function xtensaTask() {
  const base = 0x3ffb0000;
  const memory = Buffer.alloc(0x1c0);
  const put = (at, ...values) => memory.set(words(...values), at);
  put(0x80, 0xdeadbeef, 0x400d0010, 0x60820, 0xc00d1003, base + 0x100, 2, 3);
  put(0x80 + 4 * 20, 28, 0x1234);
  put(0x100 - 16, 0x800d2003, base + 0x120, 12, 13);
  put(0x160 - 48, 14, 15, 16, 17, 18, 19, 20, 21);
  put(0x120 - 16, 0x800d2003, base + 0x160, 22, 23);
  put(0x1a0 - 32, 24, 25, 26, 27);
  put(0x160 - 16, 0, base + 0x1a0, 32, 33);
  put(0x1a0 - 16, 0, base + 0x1c0);
  return { address: 0x3ffa0000, block: Buffer.alloc(80), top: base + 0x80, stack: memory.subarray(0x80) };
}
