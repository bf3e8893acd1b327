// What TI's compiler, the two GCCs and their linker scripts put into a file, written out in assembly.
import assert from 'node:assert/strict';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { openLive } from '../../../adapter/session/open-live';
import { functionSites } from '../../../adapter/symbols/breakpoint-sites';
import { identify } from '../../../adapter/targets/msp430/devices/choose';
import { ElfFile } from '../../../adapter/elf/elf-file';
import { evaluate } from '../../../adapter/values/evaluate';
import { localsOf } from '../../../adapter/values/locals';
import { startSession } from '../../support/dap-session';
import { scratchFile } from '../../support/fixtures';
import { compile } from '../support/tools';

const routine = (name, ...lines) =>
  [
    `.globl ${name}`,
    `.type ${name},@function`,
    `${name}:`,
    ...lines,
    `.L${name}_end:`,
    `.size ${name}, .-${name}`,
    '',
  ].join('\n');

/** `vectors` names a section for each, as TI's linker does. */
function link(source, symbols = {}, vectors = {}) {
  const start = routine('_start', 'mov #0x2800, r1', 'call #main');
  const object = compile('clang-19', [
    '--target=msp430',
    '-c',
    scratchFile('firmware.s', `.text\n${start}${source}\n`),
  ]);
  const table = Object.entries({ ...vectors, '.reset': 0xfffe }).map(
    ([name, at]) => `${name} ${at} : { SHORT(_start) }`,
  );
  const absolute = Object.entries(symbols).map(([name, at]) => `${name} = ${at};`);
  const script = `ENTRY(_start) ${absolute.join(' ')} SECTIONS { .bss 0x2400 : { *(.bss) } .text 0xc400 : { *(.text) } ${table.join(' ')} }`;
  return compile('ld.lld-19', ['-n', '-T', scratchFile('firmware.ld', script), object]);
}

async function stoppedIn(name, program, inspect) {
  const reporter = new CollectingReporter();
  const session = await openLive({ simulator: 'msp430', program }, reporter, () => {});
  try {
    const { target, stacks } = session;
    target.setBreakpoints(new Set(functionSites(target.modules, name).map(({ address }) => address)));
    assert.equal((await target.resume({ kind: 'continue', threadId: 1 })).reason, 'breakpoint');
    const frames = stacks.of(1).frames();
    const text = async (expression, level = 0) =>
      (await evaluate(expression, { debuggee: target, frame: frames[level] })).text();
    await inspect({ frames, text });
    assert.deepEqual(reporter.warnings, []);
  } finally {
    session.close();
  }
}

/** A unit with a `short`. Abbreviations: 3 a function, 4 a parameter, 5 a variable. */
function unit(entries, addressSize = 4) {
  return `.section .debug_abbrev,""
    .byte 1,0x11,1, 3,8, 0x25,8, 0x10,6, 0x11,1, 0x12,1, 0,0, 2,0x24,0, 3,8, 0xb,0xb, 0x3e,0xb, 0,0, 3,0x2e,1, 3,8, 0x11,1, 0x12,1, 0,0
    .byte 4,5,0, 3,8, 0x49,0x13, 2,0xa, 0,0, 5,0x34,0, 3,8, 0x49,0x13, 2,0xa, 0,0, 0
    .section .debug_info,""
    .Lunit: .long .Lend - .Lunit - 4
    .short 2\n.long 0\n.byte ${addressSize}, 1\n.asciz "firmware.c"\n.asciz "TI MSP430 C/C++ Codegen"\n.long 0
    .${addressSize}byte main, .Lleaf_end
    .Lshort: .byte 2\n.asciz "short"\n.byte 2, 5
    ${entries}.byte 0\n.Lend:\n`;
}
const inRegister = (abbreviation, name, register) =>
  `.byte ${abbreviation}\n.asciz "${name}"\n.long .Lshort - .Lunit\n.byte 1, ${0x50 + register}\n`;
const described = (name, entries = '') =>
  `.byte 3\n.asciz "${name}"\n.long ${name}, .L${name}_end\n${entries}.byte 0\n`;
const LINES = '.file 1 "firmware.c"\n.loc 1 1\n';
const IDLE = routine('main', '1: jmp 1b');

describe("debug information of TI's compiler and of mspgcc", () => {
  const calls =
    LINES +
    routine('main', 'sub #4, r1', 'call #middle') +
    routine('middle', 'sub #8, r1', 'call #leaf') +
    routine('leaf', 'ret');
  // Only the tables are then asked about `middle`.
  const untyped = calls.replace('.type middle,@function', '');
  const frames = (size, initial) => {
    const entry = (name, cfa) =>
      `.long 2f - 1f\n1: .long 0\n.${size}byte ${name}, .L${name}_end - ${name}\n.byte 0x0e, ${cfa}\n2:\n`;
    return `.section .debug_frame,""\n.long 2f - 1f\n1: .long -1\n.byte 1, 0, 1, 0x7e, ${initial}\n2:\n${entry('main', 6)}${entry('middle', 10)}${entry('leaf', 2)}`;
  };
  const assertWhole = ({ frames }) =>
    assert.deepEqual(
      frames.map(({ name }) => name),
      ['leaf', 'middle', 'main'],
    );

  it('takes the CFA for an SP that is said to keep its value', () =>
    stoppedIn('leaf', link(untyped + frames(4, '16, 0x0c, 1, 0, 0x08, 1, 0x90, 1')), assertWhole));

  it('reads frame tables with 16-bit addresses', () =>
    stoppedIn('leaf', link(untyped + frames(2, '0, 0x0c, 1, 2, 0x80, 1') + unit('', 2)), assertWhole));

  it("does not take TI's labels for functions", () => {
    const source =
      '.globl main\n.type main,@function\nmain: nop\n.type $C$L1,@function\n$C$L1: call #leaf\n' +
      routine('leaf', 'ret');
    return stoppedIn('leaf', link(source), ({ frames }) => assert.equal(frames[1].name, 'main'));
  });

  it('shows a parameter once: where it arrives, and then where it lives', async () => {
    const program = link(
      LINES +
        routine('main', 'mov #1, r10', 'mov #7, r12', 'call #use') +
        routine('use', 'push r10', 'mov r12, r10', 'clr r12', 'call #leaf', 'pop r10', 'ret') +
        routine('leaf', 'ret') +
        unit(described('use', inRegister(4, 'level', 12) + inRegister(5, 'level', 10))),
    );
    for (const [name, level] of [
      ['use', 0],
      ['leaf', 1],
    ] as const) {
      await stoppedIn(name, program, async ({ frames, text }) => {
        assert.deepEqual(
          localsOf(frames[level]).map(({ name }) => name),
          ['level'],
        );
        assert.equal(await text('level', level), '7');
      });
    }
  });

  it('does not read a parameter with no home from a register that has been reused', () => {
    const source =
      LINES + routine('main', 'mov #7, r12', 'call #leaf') + routine('leaf', '.loc 1 8', 'clr r12', '.loc 1 9', 'ret');
    const program = link(source + unit(described('leaf', inRegister(4, 'level', 12))));
    return stoppedIn('leaf', program, async ({ text }) => assert.equal(await text('level'), '<optimized out>'));
  });

  it("follows a push that the tables leave out, as in TI's __delay_cycles", () => {
    const pushing = calls.replace('call #leaf', 'push r13\ncall #leaf');
    return stoppedIn('leaf', link(pushing + frames(4, '16, 0x0c, 1, 0, 0x90, 1')), assertWhole);
  });

  it('breaks at the entry when the second row comes after a call', () => {
    const source = LINES + routine('main', 'call #leaf', '.loc 1 9', 'ret') + routine('leaf', 'bis #0x10, r2', 'ret');
    return stoppedIn('main', link(source + unit(described('main'))), ({ frames }) =>
      assert.equal(frames[0].position.line, 1),
    );
  });

  it("gives the device's registers by name, unless the firmware has a variable of that name", () => {
    const source =
      routine('main', 'mov.b #0x41, &0x202', 'mov.b #2, &0x203', 'mov #5, &MAC', 'call #leaf') + routine('leaf', 'ret');
    const program = link(`${source}.bss\n.type MAC,@object\nMAC: .skip 2\n.size MAC, 2`, {
      WDTCTL: 0x15c,
      P1OUT: 0x202,
    });
    return stoppedIn('leaf', program, async ({ text }) => {
      const values = await Promise.all(
        ['P1OUT', 'P2OUT + 0', 'PAOUT', 'WDTCTL_H', '(short)MAC'].map((name) => text(name)),
      );
      assert.deepEqual(values, ['0x41 [BIT0 BIT6]', '2', '0x0241', '0x69', '5']);
    });
  });
});

describe('stepping out of an MSP430 handler', () => {
  it('stops in a main that sleeps on, by way of a computed jump', async () => {
    const timer = ['mov #999, &0x172', 'mov #0x10, &0x162', 'mov #0x210, &0x160'];
    const source =
      routine('main', 'mov #tick, &0xfff2', ...timer, 'bis #0x18, r2', '1: jmp 1b') +
      routine('tick', 'mov #1f, r5', 'br r5', '1: reti');
    const session = await startSession({ simulator: 'msp430', program: link(source) }, (starting) =>
      starting.request('setFunctionBreakpoints', { breakpoints: [{ name: 'tick' }] }),
    );
    assert.match(await session.run('stepOut'), /^main/);
    assert.match(await session.valueOf('$sr'), /CPUOFF/);
  });
});

describe('telling the MSP430 part', () => {
  const choice = (symbols, { vectors = {}, source = IDLE, name = undefined } = {}) => {
    const file = ElfFile.open(link(source, symbols, vectors));
    try {
      return identify(file, 'msp430', name);
    } finally {
      file.close();
    }
  };

  // A few of the symbols of TI's linker script for each.
  for (const [part, symbols] of Object.entries({
    g2553: { WDTCTL: 0x120, UCA0TXBUF: 0x67 },
    f1611: { __WDTCTL: 0x120, __U1TXBUF: 0x7f },
    f5529: { WDTCTL: 0x15c, UCSCTL4: 0x168 },
    fr2355: { WDTCTL: 0x1cc, TB3CTL: 0x440 },
    fr2433: { WDTCTL: 0x1cc, TA0CTL: 0x380 },
    fr5969: { WDTCTL: 0x15c, PASEL0: 0x20a },
    fr5994: { WDTCTL: 0x15c, UCA3CTLW0: 0x620 },
  })) {
    it(`knows the ${part} by its symbols`, () => {
      const { device, note, warning } = choice(symbols);
      assert.deepEqual([device.name, warning], [`msp430${part}`, undefined]);
      assert.match(note, new RegExp(part));
    });
  }

  it('goes by the vectors, and by the write to the watchdog', () => {
    assert.equal(choice({ WDTCTL: 0x15c }, { vectors: { TIMER0_A0: 0xffec } }).device.name, 'msp430f5438');
    assert.equal(choice({}, { source: routine('main', 'mov #0x5a80, &0x1cc') }).device.family, 'fr2xx');
  });

  it('warns when "device" contradicts the firmware', () => {
    assert.match(
      choice({ WDTCTL: 0x15c }, { name: 'msp430g2553' }).warning,
      /WDTCTL at 0x15c, and the msp430g2553 at 0x120/,
    );
  });

  it('builds the map of another part, here the FR4133', () => {
    const at = (base, names) => names.split(' ').map((name, index) => [name, base + 2 * index]);
    const symbols = Object.fromEntries([
      ...at(0x200, 'PAIN PAOUT PADIR PAREN'),
      ...at(0x218, 'PAIES PAIE PAIFG'),
      ...at(0x300, 'TA0CTL TA0CCTL0 TA0CCTL1 TA0CCTL2'),
      ...at(0x310, 'TA0R TA0CCR0 TA0CCR1 TA0CCR2'),
      ...at(0x180, 'CSCTL0 CSCTL1 CSCTL2 CSCTL3 CSCTL4 CSCTL5 CSCTL6 CSCTL7 CSCTL8'),
      ...at(0x600, 'LCDCTL0 LCDCTL1'),
      ['WDTCTL', 0x1cc],
    ]);
    const { device, note } = choice(symbols, {
      vectors: { PORT2: 0xffe4, PORT1: 0xffe6, WDT: 0xffee, TIMER0_A0: 0xfff8 },
    });
    assert.match(note, /FR2xx family, with a map built/);
    assert.deepEqual(
      device.peripherals.map(({ name, base, vector }) => [name, base, vector]),
      [
        ['P1', 0x200, 0xffe6],
        ['P2', 0x201, 0xffe4],
        ['TA0', 0x300, 0xfff8],
      ],
    );
    assert.deepEqual([device.watchdogVector, device.registerName(0x602)], [0xffee, 'LCDCTL1']);
  });
});
