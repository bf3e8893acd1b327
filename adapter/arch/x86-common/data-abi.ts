import type { DataAbi } from '../data-abi';

/** What is the same in 32-bit and 64-bit mode. */
export const x86Data: DataAbi = {
  charIsSigned: true,
  alignsWideTypesToSize: true,
  longDoubleFormat: ({ producer }) => (producer.includes('-mlong-double-128') ? 'quad' : 'x87'),
  floatFormatIn: ({ name }) => (/^st\d$/.test(name) ? 'x87' : undefined),
  widerNames: ({ name }) => (name.startsWith('xmm') ? [`y${name.slice(1)}`, `z${name.slice(1)}`] : []),
};
