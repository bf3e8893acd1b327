// What the second QEMU takes, of many more random instructions than QEMU could step, as objdump reads them.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { secondQemu as aarch64 } from '../../../adapter/arch/aarch64/second-qemu/rules';
import { secondQemu as arm } from '../../../adapter/arch/arm/second-qemu/rules';
import { scratchFile } from '../../support/fixtures';
import { run } from '../support/tools';

const ARM = ['arm-linux-gnueabihf-objdump', '-marm', '-Mreg-names-std'];
const SETS = {
  A64: { rules: aarch64, status: 0, command: ['aarch64-linux-gnu-objdump', '-maarch64'] },
  A32: { rules: arm, status: 0x10, command: ARM, fixedBits: 0xe0000000 },
  T32: { rules: arm, status: 0x30, command: [...ARM, '-Mforce-thumb'] },
};

/** No CPU has these, so they end the second QEMU and the target gets its SIGILL. */
const ILLEGAL = /undefined|illegal|\t(ldc|stc|cdp|mcrr?|mrr?c)2/i;
/** They branch, or depend on keys, tags, reservations, mappings or system registers. */
const UNSAFE =
  /^(b|bl|bl?x|bl?r|ret|svc|m[rs][rs]|pac[id].*|pacga|aut.*|irg|cpy[pmef].*|set[gpme]\w*|.*svl|ld[fn]f1.*|(ld|st)[ral]?e?x.*)$/;

function partOf({ rules, status }, bytes) {
  const description = { find: (name) => (['svcr', 'fpmr', 'xpsr'].includes(name) ? undefined : name) };
  const registers = { description, read: (name) => Uint8Array.of(name === 'cpsr' ? status : 0) };
  return rules.slotInstructionAt({
    registers,
    code: { read: (at, size) => bytes.subarray(Number(at), Number(at) + size) },
  });
}

describe('the instructions that a second QEMU takes', () => {
  for (const [name, set] of Object.entries(SETS)) {
    it(`use no PC, and memory only through their base, in ${name}`, () => {
      const taken = fc.sample(fc.noBias(fc.nat(2 ** 32 - 1)), { seed: 1, numRuns: 40_000 }).flatMap((word) => {
        const bytes = Buffer.alloc(4);
        bytes.writeInt32LE(word | (set.fixedBits ?? 0));
        const part = partOf(set, bytes);
        return part ? { base: part.base, bytes: bytes.subarray(0, Number(part.nextPc)) } : [];
      });
      const file = scratchFile('taken.bin', Buffer.concat(taken.map(({ bytes }) => bytes)));
      const lines = run(set.command[0], [...set.command.slice(1), '-zD', '-bbinary', file]).match(/^ *\w+:\t.*/gm);
      assert.ok(lines.length === taken.length && lines.length > 2000, `${lines.length} of ${taken.length}`);

      const wrong = lines.filter((line, at) => {
        const [, , mnemonic, operands = ''] = line.split('\t');
        const { base } = taken[at];
        const usesMemory = /^v?(ld|st|push|pop)|^f(ld|st)m|^prf/.test(mnemonic);
        const namesBaseTwice = set.rules === arm && operands.match(new RegExp(`\\b${base}\\b`, 'g'))?.length > 1;
        const isWrong = UNSAFE.test(mnemonic) || /\bpc\b/.test(operands) || usesMemory !== !!base || namesBaseTwice;
        return isWrong && !ILLEGAL.test(line);
      });
      assert.deepEqual(wrong.slice(0, 10), []);
    });
  }
});
