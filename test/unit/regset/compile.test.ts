import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cpus } from '../../../adapter/arch/cpus';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { readInteger } from '../../../adapter/registers/register-values';
import { cacheOfImages, collect } from '../../../adapter/registers/transfer';
import { compile } from '../../../adapter/regset-lang/compile';
import { loadRegsets } from '../../../adapter/regset-lang/load';
import { projectRoot, scratchFile } from '../../support/fixtures';

/** The body starts on line 4. */
const setWith = (body, cpu = 'arm') => `set test {\ncpu ${cpu}\nfrom address 0\n${body}\n}`;
const problemsOf = (text) =>
  compile(text).problems.map(({ line, column, message }) => `${line + 1}:${column + 1} ${message}`);

function layoutOf(body, cpu?) {
  const { sets, problems } = compile(setWith(body, cpu));
  assert.deepEqual(problems, []);
  return { ...sets[0].layout, architecture: sets[0].architecture };
}

const slotsOf = (body, cpu?) =>
  layoutOf(body, cpu)
    .set.slots.map(({ register = '-', size }) => `${register}:${size}`)
    .join(' ');

describe('compiling a .regset file', () => {
  it('lays out lists, ranges, padding and offsets', () => {
    assert.equal(slotsOf('r0..r2, $LR\npadding 3\nr9..r7 8 bytes'), 'r0:4 r1:4 r2:4 lr:4 -:3 r9:8 r8:8 r7:8');
    assert.equal(slotsOf('pc at 0x10\nr13\nr0..r1 at 4'), '-:4 r0:4 r1:4 -:4 pc:4 sp:4');
  });

  it('sizes predicates by the vectors, and takes V registers without SVE', () => {
    assert.equal(slotsOf('z0..z1 32 bytes\np0, ffr', 'aarch64'), 'z0:32 z1:32 p0:4 ffr:4');
    const { offered, architecture } = layoutOf('v0..v1, d2', 'aarch64');
    assert.equal(architecture.core.describe(offered).find('z0'), undefined);
    assert.equal(slotsOf('ymm0, xmm1', 'x86-64'), 'ymm0:32 xmm1:16');
  });

  it('reads and collects through the transfer routine, with byte orders and extensions', () => {
    const { set, offered, declared, architecture } = layoutOf(
      'big-endian\nr0\nr1 little-endian\nr2 1 byte sign-extended\nr3 2 zero-extended\nregister mine u16',
    );
    const bytes = Uint8Array.of(1, 2, 3, 4, 1, 2, 3, 4, 0xfe, 0xfe, 1, 0xab, 0xcd);
    const registers = cacheOfImages(architecture.core.describe(offered).extended(declared), [{ set, bytes }]);
    const values = ['r0', 'r1', 'r2', 'r3', 'mine'].map((name) => readInteger(registers, name));
    assert.deepEqual(values, [0x01020304n, 0x04030201n, 0xfffffffen, 0xfe01n, 0xabcdn]);
    const collected = new Uint8Array(set.collectSize);
    collect(set, collected, registers);
    assert.deepEqual(collected, bytes);
  });

  it('gives a minimum size for reading and the full one for saving', () => {
    const { supplySize, collectSize, variable } = layoutOf('size at least 4 bytes\nr0..r3').set;
    assert.deepEqual([supplySize, collectSize, variable], [4, 16, true]);
  });

  it('declares registers with lanes and bit fields', () => {
    const { declared } = layoutOf(
      'register acc0..acc1 f32[4]\nregister st u8\n{\n  On bit 0\n  Mode bits 3..2 { off = 0, "half on" = 0b10 }\n}',
    );
    assert.deepEqual(
      declared.map(({ name, type }) => `${name} ${type.kind} ${type.size}`),
      ['acc0 lanes 16', 'acc1 lanes 16', 'st flags 1'],
    );
    assert.deepEqual(declared[2].type.fields, [
      { name: 'On', position: 0, width: 1, values: undefined },
      { name: 'Mode', position: 2, width: 2, values: { 0: 'off', 2: 'half on' } },
    ]);
  });

  for (const { name } of cpus) {
    it(`can name each register of ${name}`, () => {
      const { registers } = cpus
        .find((cpu) => cpu.name === name)
        .architecture()
        .core.fullest();
      const lines = registers.filter(({ parts }) => !parts).map((register) => `${register.name} ${register.type.size}`);
      // No one Arm CPU has the registers of both the A and the M profile.
      const bodies = name === 'arm' ? lines : [lines.join('\n')];
      for (const body of bodies) assert.deepEqual(problemsOf(setWith(body, name)), []);
    });
  }

  const FAULTS = [
    [setWith('r0, xspr'), '4:5 arm has no register named xspr. Did you mean xpsr?'],
    [setWith('r0-r12'), '4:1 arm has no register named r0-r12. Did you mean r0..r12?'],
    [setWith('r0..r16'), '4:1 arm has no register named r16.'],
    [setWith('r0..d3'), '4:1 The ends of a range'],
    [setWith('r0..r999999'), '4:1 A set may have at most 1024 slots.'],
    [setWith('r0..r3\npc at 14'), '5:1 pc overlaps r3, which takes 4 bytes at 0xc.'],
    [setWith('sp\nr13'), '5:1 sp already has a slot on line 4.'],
    [setWith('d1\ns3'), '5:1 s3 overlaps d1, which has a slot on line 4.'],
    [
      setWith('size 12 bytes\nr0'),
      '4:6 The slots take 4 bytes, not 12. If the rest is unused, end the set with "padding 8 bytes".',
    ],
    [setWith('size at least 5\nr0'), '4:6 The slots take 4 bytes, fewer than 5.'],
    [setWith('r0 2 bytes'), '4:4 r0 has 4 bytes and its slot only 2'],
    [setWith('r0 32 bits'), '4:7 Sizes are in bytes.'],
    [setWith('r0 0'), '4:4 A slot takes at least 1 byte.'],
    [setWith('r0 at 0xfffffff0'), '4:1 A set may take at most 1 MiB.'],
    [setWith('r0 r1'), '4:4 Expected a comma'],
    [setWith('r0 // first'), '4:4 Expected a comma'],
    [setWith('z0', 'aarch64'), '4:1 The size of z0 differs between machines'],
    [setWith('xpsr, cpsr'), '4:7 No arm CPU has cpsr'],
    [setWith('r0', 'vax'), '2:5 There is no such CPU.'],
    [setWith('cpu arm\nr0'), '4:5 The CPU is given twice.'],
    [setWith('register pc u32'), '4:10 arm already has a register named pc.'],
    [setWith('register a int'), '4:12 There is no such type.'],
    [setWith('register a u8 { X bit 8 }'), '4:23 The register has only bits 0 to 7.'],
    [setWith('register a u8 { X bits 0..3, Y bit 3 }'), '4:36 Y overlaps X.'],
    [setWith('register a u8 { X bit 0 { two = 2 } }'), '4:27 2 does not fit'],
    [setWith('register a f32 { X bit 0 }'), '4:12 Only u8 to u128'],
    [setWith(''), '1:5 This set lists no registers.'],
    ['set a {\ncpu arm\nr0\n}', '1:5 This set needs a "from" line'],
    ['set a {\ncpu arm\nfrom file "regs.bin\nr0\n}', '3:11 The closing quote is missing.'],
    ['set a {\ncpu arm\nfrom note A 1\nthread t\nr0\n}', '4:8 A note belongs to the thread'],
    ['set a {\ncpu arm\nfrom address 0\nr0', '1:5 This set has no closing "}".'],
    [`${setWith('r0')}\n${setWith('r1')}`, '6:5 There is already a set of this name.'],
  ];
  for (const [text, expected] of FAULTS) {
    it(`reports ${expected}`, () => {
      assert.deepEqual(
        problemsOf(text).map((problem) => problem.slice(0, expected.length)),
        [expected],
      );
    });
  }

  it('goes on after a faulty line', () => {
    const places = problemsOf(`} junk\n${setWith('register ? {\n x bit 0\n}\nr0 at\nqq7')}`).map(
      (problem) => problem.split(' ')[0],
    );
    assert.deepEqual(places, ['1:1', '1:3', '5:10', '8:6', '9:1']);
  });

  it("takes the manual's examples", () => {
    const examples = [...readFileSync(join(projectRoot, 'docs/regset.md'), 'utf8').matchAll(/```regset\n(.*?)```/gs)];
    assert.ok(examples.length > 0);
    for (const [, text] of examples) assert.deepEqual(problemsOf(text), []);
  });
});

describe('loading .regset files', () => {
  const arm = cpus.find(({ name }) => name === 'arm').architecture();
  const load = (...texts) => {
    const reporter = new CollectingReporter();
    const sets = loadRegsets(
      texts.map((text) => scratchFile('a.regset', text)),
      arm,
      reporter,
    );
    return { sets: sets.map(({ set, origin }) => ({ set, origin })), warnings: reporter.warnings };
  };
  const plain = `# größe 寄存器\n${setWith('r0..r3 4 bytes big-endian # é\npc at 0x1c')}\n`;
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  const SPELLINGS = {
    'a byte-order mark': `\ufeff${plain}`,
    'UTF-16': utf16(`\ufeff${plain}`),
    'big-endian UTF-16': utf16(`\ufeff${plain}`).swap16(),
    'UTF-16 with no mark': utf16(plain),
    'Latin-1': Buffer.from(plain.replace('寄存器', ''), 'latin1'),
    CRLF: plain.replaceAll('\n', '\r\n'),
    CR: plain.replaceAll('\n', '\r'),
    tabs: plain.replaceAll(' ', '\t'),
    capitals: plain.toUpperCase().replace('TEST', 'test'),
  };
  for (const [name, text] of Object.entries(SPELLINGS)) {
    it(`makes no difference of ${name}`, () => assert.deepEqual(load(text), load(plain)));
  }

  it('fails with file, line and column', () => {
    assert.throws(() => load(setWith('r0\n  nope9')), /a\.regset:5:3: arm has no register named nope9/);
  });

  it('lets a later set replace an earlier one, and skips those for other CPUs', () => {
    const { sets, warnings } = load(setWith('r0'), setWith('r1'), setWith('x0', 'aarch64'));
    assert.deepEqual(
      sets.map(({ set }) => set.slots[0].register),
      ['r1'],
    );
    assert.match(warnings.join(), /no set for this target's CPU, arm/);
  });
});

describe('a misspelt keyword in a .regset file', () => {
  it('is what gets underlined', () => {
    const meanings = {
      'form symbol saved': 'from',
      'cpo arm': 'cpu',
      'thred "idle"': 'thread',
      'regster flags u32': 'register',
      'sise 64': 'size',
      'paddng 4': 'padding',
      'litle-endian': 'little-endian',
    };
    for (const [line, meant] of Object.entries(meanings))
      assert.match(
        problemsOf(setWith(`r0\n${line}`)).join('\n'),
        new RegExp(`^5:1 .*Did you mean "?${meant}"?\\?$`),
        line,
      );
  });

  it('is not seen in a register with a fault after it', () => {
    assert.match(problemsOf(setWith('r0 bogus'))[0], /^4:4 Expected/);
  });
});
