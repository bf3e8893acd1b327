import { Unknown } from '../../base/unknown';
import { type Memory, readCString, readUnsigned } from '../../binary/memory';
import { AuxTag, parseAuxiliaryVector } from './auxv';

/** Between the auxiliary vector and the bytes that `AT_RANDOM` points at there is only padding. */
const MAX_PADDING = 64;
const MAX_POINTERS = 1 << 16;
const MAX_COMMAND_LENGTH = 128 << 10;

/**
 * The words below the auxiliary vector, going down. The initial stack holds from low addresses to high:
 * argc, argv…, 0, envp…, 0, the auxiliary vector, the random bytes.
 */
export function* initialStackWords(memory: Memory, auxiliaryVector: Uint8Array): Generator<bigint> {
  const random = parseAuxiliaryVector(auxiliaryVector, memory).get(AuxTag.randomBytes);
  if (!random) return;
  const span = auxiliaryVector.length + MAX_PADDING;
  const firstEntry = auxiliaryVector.subarray(0, 2 * memory.wordSize);
  const found = Buffer.from(memory.read(random - BigInt(span), span)).indexOf(firstEntry);
  if (found < 0) return;
  for (let count = 1; count <= MAX_POINTERS; count++) {
    const word = readUnsigned(memory, random - BigInt(span - found + count * memory.wordSize));
    if (word instanceof Unknown) return;
    yield word;
  }
}

/** The arguments as they are on the initial stack. */
export function readCommandLine(memory: Memory, auxiliaryVector: Uint8Array): string | undefined {
  // Going down, a zero ends each list, and argc is the first word that counts the pointers above it.
  let pointers: bigint[] = [];
  for (const word of initialStackWords(memory, auxiliaryVector)) {
    if (word === 0n) pointers = [];
    else if (word === BigInt(pointers.length)) return joinArguments(memory, pointers.reverse());
    else pointers.push(word);
  }
  return undefined;
}

function joinArguments(memory: Memory, pointers: readonly bigint[]): string | undefined {
  let line = '';
  for (const pointer of pointers) {
    const argument = readCString(memory, pointer, MAX_COMMAND_LENGTH);
    if (argument instanceof Unknown || line.length > MAX_COMMAND_LENGTH) return undefined;
    line += `${argument} `;
  }
  return line.trimEnd();
}
