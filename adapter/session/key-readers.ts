// Each reader checks the JSON value of one launch key and gives it in the form that the engine uses.
import { UserError } from '../base/errors';

export type KeyReader<T> = (value: unknown, key: string) => T;

function wrongValue(key: string, wanted: string, value: unknown): UserError {
  return new UserError(`In the launch configuration, "${key}" must be ${wanted}, not ${JSON.stringify(value)}.`);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export const text: KeyReader<string> = (value, key) => {
  if (typeof value !== 'string') throw wrongValue(key, 'a string', value);
  return value;
};

export const flag: KeyReader<boolean> = (value, key) => {
  if (typeof value !== 'boolean') throw wrongValue(key, 'true or false', value);
  return value;
};

export function oneOf<const T extends string>(...choices: T[]): KeyReader<T> {
  return (value, key) => {
    const choice = choices.find((candidate) => candidate === value);
    if (!choice) throw wrongValue(key, choices.map((name) => `"${name}"`).join(' or '), value);
    return choice;
  };
}

/** A list, or a single item that stands for a list of one. */
export function listOf<T>(read: KeyReader<T>): KeyReader<T[]> {
  return (value, key) => (Array.isArray(value) ? (value as unknown[]) : [value]).map((item) => read(item, key));
}

/** A list of folders, or one string with `;` between them as cppdbg writes it. */
export const folders: KeyReader<string[]> = (value, key) =>
  typeof value === 'string' ? value.split(';').filter(Boolean) : listOf(text)(value, key);

export const seconds: KeyReader<number> = (value, key) => {
  if (typeof value !== 'number' || value <= 0) throw wrongValue(key, 'a number of seconds', value);
  return value;
};

export const vectorBits: KeyReader<number> = (value, key) => {
  if (typeof value !== 'number' || value % 128 !== 0 || value < 128 || value > 2048) {
    throw wrongValue(key, 'a number of bits from 128 to 2048, in steps of 128', value);
  }
  return value;
};

export const streamingVectorBits: KeyReader<number> = (value, key) => {
  const bits = [128, 256, 512, 1024, 2048].find((allowed) => allowed === value);
  if (!bits) throw wrongValue(key, '128, 256, 512, 1024 or 2048 bits', value);
  return bits;
};

/** An object, lldb-dap's list of `NAME=value`, or cppdbg's list of `{ name, value }`. */
export const environment: KeyReader<Record<string, string>> = (value, key) => {
  const pair = (item: unknown): unknown[] => {
    if (isRecord(item)) return [item.name, item.value];
    const [name, ...rest] = text(item, key).split('=');
    return [name, rest.join('=')];
  };
  const pairs = isRecord(value) ? Object.entries(value) : listOf(pair)(value, key);
  return Object.fromEntries(pairs.map(([name, setting]) => [text(name, key), text(setting, key)]));
};

/** An object, a list of pairs, or lldb-dap's single pair. cppdbg may give the local path as `{ editorPath }`. */
export const pathPairs: KeyReader<[string, string][]> = (value, key) => {
  const pair = (item: unknown): [string, string] => {
    if (!Array.isArray(item) || item.length !== 2) throw wrongValue(key, 'an object or a list of pairs', value);
    const [built, local] = item as unknown[];
    return [text(built, key), text(isRecord(local) ? local.editorPath : local, key)];
  };
  if (isRecord(value)) return Object.entries(value).map(pair);
  return Array.isArray(value) && typeof value[0] === 'string' ? [pair(value)] : listOf(pair)(value, key);
};

export interface MemoryImageSetting {
  readonly file: string;
  readonly address?: bigint;
}

/** A path, or `{ file, address }`. JSON has no hex numbers, so the address may be a string. */
export const memoryImage: KeyReader<MemoryImageSetting> = (value, key) => {
  if (typeof value === 'string') return { file: value };
  if (!isRecord(value) || typeof value.file !== 'string')
    throw wrongValue(key, 'a list of { "file", "address" }', value);
  const { file, address } = value;
  if (address === undefined) return { file };
  const digits = typeof address === 'string' ? address.trim().replaceAll('_', '') : JSON.stringify(address);
  if (!/^(0x[0-9a-f]+|\d+)$/i.test(digits)) throw wrongValue('address', 'a number such as "0x20000000"', address);
  return { file, address: BigInt(digits) };
};
