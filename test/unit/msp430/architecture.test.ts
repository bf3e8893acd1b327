import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { architectureOf } from '../../../adapter/arch/cpus';
import { callingConvention } from '../../../adapter/arch/msp430/calls';
import { analyseFunction, findReturn } from '../../../adapter/arch/msp430/prologue';
import { describe as describeRegisters } from '../../../adapter/arch/msp430/registers';
import { variantOf } from '../../../adapter/arch/msp430/variant';
import { bufferSource } from '../../../adapter/binary/byte-source';
import { decodeUnsigned, encodeInteger } from '../../../adapter/binary/integers';
import { ElfFile } from '../../../adapter/elf/elf-file';
import { RegisterCache } from '../../../adapter/registers/cache';
import { fixture } from '../../support/fixtures';
import { blinkProgram, bytesOf, simulate } from './support';
import { unwindAtEveryStep } from './true-stack';

const large = fixture('msp430x', 'large.elf');
const sieve = fixture('firmware', 'sieve.elf');

/** A copy of a program after `change` has had its bytes and its parsed headers. */
function altered(path, change) {
  const bytes = readFileSync(path);
  const open = () => new ElfFile(bufferSource('firmware.elf', bytes));
  change(bytes, open());
  return open();
}

const withAttribute = (tag, value) =>
  altered(
    sieve,
    (bytes, file) =>
      (bytes[bytes.indexOf(Buffer.of(tag, 1), file.section('.MSP430.attributes').offset + 16) + 1] = value),
  );

describe('the MSP430 variant of a program', () => {
  it("is read from Clang's attributes, which LLD repeats for each object", () => {
    assert.deepEqual(variantOf(ElfFile.open(blinkProgram)), {
      isa: 'msp430',
      codePointerSize: 2,
      dataPointerSize: 2,
      compiler: 'clang',
    });
  });

  it("is read from the GNU linker's", () => {
    assert.deepEqual(variantOf(ElfFile.open(large)), {
      isa: 'msp430x',
      codePointerSize: 4,
      dataPointerSize: 4,
      compiler: undefined,
    });
  });

  it('follows the ELF flags where the attributes are silent', () => {
    const file = altered(sieve, (bytes, { header, sections }) => {
      bytes.writeUint32LE(45, 36);
      bytes.writeUint32LE(
        1,
        header.sectionTable.offset + 40 * sections().findIndex(({ name }) => name === '.MSP430.attributes') + 4,
      );
    });
    assert.equal(variantOf(file).isa, 'msp430x');
  });

  it("has a signed char from Clang, and otherwise the EABI's unsigned one", () => {
    const fromGcc = altered(sieve, (bytes, file) =>
      bytes.write('GCC: (MSP430)', bytes.indexOf('clang version', file.section('.comment').offset)),
    );
    const isSigned = (file) => architectureOf(file).data.charIsSigned;
    assert.deepEqual([ElfFile.open(sieve), fromGcc, ElfFile.open(large)].map(isSigned), [true, false, false]);
  });

  it('is refused when it is unknown or impossible', () => {
    assert.throws(
      () => variantOf(withAttribute(4, 3)),
      /firmware.elf is built for an MSP430 instruction set .* \(number 3\)/,
    );
    assert.throws(() => variantOf(withAttribute(6, 2)), /large memory model without the MSP430X/);
  });
});

describe('loading MSP430 firmware', () => {
  it('refuses what the chip cannot hold, and says why', () => {
    assert.throws(() => simulate(large, { device: 'msp430g2553' }), /large.elf is built for the MSP430X/);
    assert.throws(
      () => simulate(sieve, { device: 'msp430f1' }),
      /no device "msp430f1". It has msp430g2553, msp430f5529, .* too few symbols/,
    );
    assert.throws(
      () => simulate(blinkProgram.replace('blink.elf', '../sve-core/saxpy')),
      /not a program for the MSP430/,
    );
    assert.throws(() => simulate(altered(sieve, (bytes) => bytes.writeUint16LE(1, 16))), /not a linked program/);
    const misplaced = altered(sieve, (bytes) => bytes.writeUint32LE(0xff00, 52 + 32 + 12));
    assert.throws(() => simulate(misplaced), /\.text, at 0xff00, is outside the memory of the msp430g2553/);
  });

  it('runs a program for the MSP430 on a device with the MSP430X', async () => {
    const { breakIn, forward, variable, target } = simulate(sieve, { device: 'msp430f5529' });
    target.memory.write(0x15cn, Uint8Array.of(0x80, 0x5a)); // holds the watchdog
    breakIn('finished');
    await forward();
    assert.equal(variable('checksum'), 0xac72);
  });

  it('puts .data at its load address', async () => {
    const { breakIn, forward, variable } = simulate(blinkProgram, { device: 'MSP430G2553' });
    assert.equal(variable('current'), 0);
    breakIn('main');
    await forward();
    assert.equal(variable('current'), 1);
  });
});

describe('firmware in the large model', () => {
  it('runs above 64 KB, through interrupts', async () => {
    const { breakIn, forward, variable, register } = simulate(large);
    breakIn('finished');
    await forward();
    assert.deepEqual([variable('total'), register('r10'), register('r9w')], [8642, 0xabcde, 0x4321]);
    assert.ok(variable('ticks') > 2);
  });

  it('unwinds at every instruction', async () => {
    const { inHandlers, incomplete } = await unwindAtEveryStep(large, 'msp430x');
    assert.ok(inHandlers > 10);
    assert.equal(incomplete, 0);
  });
});

describe('running ahead to a return', () => {
  const returnAfter = (...words) => {
    const code = bytesOf([...words.flat(), 0x4130]);
    return findReturn('msp430', { read: (at, size) => code.subarray(Number(at), Number(at) + size) }, 0);
  };
  const [pushR5, popR6] = [0x1205, 0x4136];

  it('loses track of a deep stack, and does not make up what was on it', () => {
    assert.deepEqual(returnAfter(pushR5, popR6).state.registers[6], { register: 5, offset: 0 });
    const { state } = returnAfter(Array(1000).fill(pushR5), popR6);
    assert.deepEqual([state.slots.length, state.registers[6]], [32, undefined]);
  });

  it('gives up on code that goes on and on', () => {
    assert.equal(returnAfter(Array(5000).fill(pushR5)), undefined);
  });
});

describe("following a function's paths", () => {
  /** Analyses a function whose symbol claims 4 GB, in a memory that has `fill` after `words`. */
  function analysed(words, fill) {
    let reads = 0;
    const read = (at) => {
      assert.ok(++reads < 100_000, 'the analysis goes on and on');
      return bytesOf(words.slice(Number(at) / 2).concat(Array(4).fill(fill)));
    };
    return analyseFunction('msp430', { read }, { start: 0n, end: 1n << 32n });
  }
  const [pushR5, ret, branchToR12] = [0x1205, 0x4130, 0x4c00];

  it('reads only what can be reached', () => assert.equal(analysed([], ret).states.size, 1));
  it('gives up on a path with no end', () => assert.equal(analysed([], pushR5), undefined));
  it('gives up the search for the cases of a switch', () => assert.equal(analysed([branchToR12], ret), undefined));
});

// Clang's convention is tested against Clang in test/peers.
describe("calls by TI's EABI", () => {
  const scalar = (size, value, leaf = {}) => ({
    shape: {
      form: 'scalar',
      size,
      alignment: Math.min(size, 2),
      leaves: [{ kind: 'unsigned', offset: 0, size, ...leaf }],
    },
    bytes: encodeInteger(BigInt(value), size, 'little'),
  });
  const structure = (size) => ({
    shape: { form: 'aggregate', size, alignment: 2, leaves: [] },
    bytes: new Uint8Array(size).fill(0x77),
  });

  function setUp(call, variant = {}) {
    const full = { isa: 'msp430', codePointerSize: 2, dataPointerSize: 2, compiler: 'gcc', ...variant };
    const registers = new RegisterCache(describeRegisters(full.isa, false));
    registers.supply(registers.description.get('sr'), Uint8Array.of(0xd9, 0));
    const setup = callingConvention(full).setUp(
      { callee: 0x5000n, returnAddress: 0x14400n, stackTop: 0x2400n, ...call },
      registers,
    );
    const values = Object.fromEntries(
      setup.registers.map(({ register, bytes }) => [register, Number(decodeUnsigned(bytes, 'little'))]),
    );
    const memory = Buffer.alloc(0x2400);
    for (const { address, bytes } of setup.memory) memory.set(bytes, Number(address));
    const { sp, sr, pc, ...rest } = values;
    assert.deepEqual([pc, sr], [0x5000, 1]);
    return { ...rest, stack: memory.subarray(sp).toString('hex') };
  }

  it('splits a long between R15 and the stack (SLAA534, 3.3.3)', () => {
    assert.deepEqual(setUp({ arguments: [scalar(2, 1), scalar(4, 0x30002), scalar(4, 0x50004)] }), {
      r12: 1,
      r13: 2,
      r14: 3,
      r15: 4,
      stack: '00440500',
    });
  });

  it('never splits a long long, and fills the registers that it leaves (3.3.4)', () => {
    const call = { arguments: [scalar(2, 1), scalar(8, 9), scalar(2, 2), scalar(2, 3), scalar(4, 4)] };
    assert.deepEqual(setUp(call), { r12: 1, r13: 2, r14: 3, stack: '0044' + '0900000000000000' + '04000000' });
  });

  it('stacks the last named argument of a variadic function (3.3.8)', () => {
    assert.deepEqual(setUp({ arguments: [1, 2, 3].map((value) => scalar(2, value)), namedCount: 2 }), {
      r12: 1,
      stack: '004402000300',
    });
  });

  it('passes and returns structures by reference', () => {
    const call = { arguments: [structure(6)], result: structure(2).shape };
    assert.deepEqual(setUp(call), { r12: 0x23fe, r13: 0x23f8, stack: '0044' + '777777777777' + '0000' });
    assert.throws(() => setUp(call, { compiler: undefined }), /does not say which built it/);
  });

  it('gives a 20-bit pointer one register, and the return address four bytes', () => {
    const call = { arguments: [scalar(4, 0x12345, { isPointer: true }), scalar(4, 0x12345)] };
    const variant = { isa: 'msp430x', codePointerSize: 4, dataPointerSize: 4 };
    assert.deepEqual(setUp(call, variant), { r12: 0x12345, r13: 0x2345, r14: 1, stack: '00440100' });
  });
});
