import { copyFileSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CollectingReporter } from '../../../adapter/base/reporter';
import { launchQemu } from '../../../adapter/targets/qemu/launch';
import { openDump } from '../../support/cores';
import { Inspection } from '../../support/inspection';
import { compile, crash, run } from '../support/tools';

export const source = (name) => join(__dirname, 'programs', name);

const TRIPLES = {
  aarch64: 'aarch64-linux-gnu',
  arm: 'arm-linux-gnueabihf',
  i386: 'i686-linux-gnu',
  mipsel: 'mipsel-linux-gnu',
  ppc: 'powerpc-linux-gnu',
  ppc64: 'powerpc64-linux-gnu',
  ppc64le: 'powerpc64le-linux-gnu',
  riscv64: 'riscv64-linux-gnu',
  s390x: 's390x-linux-gnu',
};

/** Corescope does not run these. */
const CORES_ONLY = ['i386', 'mipsel', 'ppc', 'ppc64', 'ppc64le', 's390x'];

export const crossCompiler = (cpu, driver = 'gcc') => `${TRIPLES[cpu]}-${driver}`;
export const sysrootFor = (cpu) => (cpu === 'x86_64' ? undefined : `/usr/${TRIPLES[cpu]}`);

/**
 * Runs a program until it crashes. One for another CPU is left stopped under QEMU, because the cores that QEMU writes
 * have only general registers.
 */
export async function crashed(program, cpu, { args = [], qemuCpu = undefined } = {}) {
  const sysroot = sysrootFor(cpu);
  const settings = { program, sysroot, libraryPaths: [dirname(program)], debugPaths: [] };
  const core = !sysroot
    ? crash(program, args)
    : CORES_ONLY.includes(cpu)
      ? crash(`qemu-${cpu}`, ['-L', sysroot, program, ...args])
      : undefined;
  const target = core
    ? openDump(core, settings).dump
    : await launchQemu({ ...settings, args, cpu: qemuCpu }, new CollectingReporter(), () => {});
  open.push(target);
  const stop = core ? undefined : await target.resume({ kind: 'continue', threadId: target.initialStop.threadId });
  const thread = stop ? target.threads().find(({ id }) => id === stop.threadId) : target.faultingThread;
  return { program, cpu, qemuCpu, core, sysroot, target, inspection: new Inspection(target, thread) };
}

const open = [];
export const closeTargets = () => open.splice(0).forEach((target) => target.close());

/** Moves what two copies of a program share into a third file. */
function shareWithDwz(program) {
  copyFileSync(program, `${program}-twin`);
  run('dwz', ['-m', `${program}.dwz`, program, `${program}-twin`]);
}

/** `command` is a compiler and its flags, and may start with a CPU and end with `dwz`: `arm gcc -O2 dwz`. */
export async function build(name, command, options = {}) {
  const words = command.split(' ');
  const cpu = words[0] in TRIPLES ? words.shift() : 'x86_64';
  const usesDwz = words.at(-1) === 'dwz' && words.pop();
  const [driver, ...flags] = words;
  const isClang = driver.startsWith('clang');
  const compiler = isClang
    ? `${driver}-19`
    : driver === 'rustc'
      ? '/usr/bin/rustc'
      : cpu === 'x86_64'
        ? driver
        : crossCompiler(cpu, driver);
  const target = isClang && cpu !== 'x86_64' ? [`--target=${TRIPLES[cpu]}`] : [];
  const language = { cpp: ['-std=c++20', '-w'], c: ['-w'], rs: ['--edition=2021'], f90: ['-fno-backtrace'] }[
    name.split('.')[1]
  ];
  const program = compile(compiler, [...target, '-g', ...language, ...flags, source(name)]);
  if (usesDwz) shareWithDwz(program);
  const traits = [cpu, isClang ? 'clang' : 'gcc', ...flags, ...(/64|s390x/.test(cpu) ? ['64-bit'] : [])];
  return { ...(await crashed(program, cpu, options)), traits };
}

/**
 * The values that a program's comments state. `// in NAME:` or `// in LEVEL:` selects a frame, and `// gcc -O0: …` says which builds are
 * sure to keep the value. `// if kept: …` says that none is.
 */
export function statedValues(name) {
  const stated = [];
  let frame = 0;
  for (const line of readFileSync(source(name), 'utf8').split('\n')) {
    const named = /^ *\/\/ in (\S+):$/.exec(line)?.[1];
    if (named) frame = Number(named) || named;
    const [, needs = '', expression, expected] = /\/\/ (?:([-\w ]+): )?(.+) => (.+)/.exec(line) ?? [];
    if (expression) stated.push({ frame, needs: needs.split(' ').filter(Boolean), expression, expected });
  }
  return stated;
}

/** The stated values that this build keeps, and whose text is not the one stated. */
export async function unmetExpectations(name, { inspection, traits }) {
  const unmet = [];
  for (const { frame, needs, expression, expected } of statedValues(name)) {
    if (!needs.every((trait) => traits.includes(trait))) continue;
    const text = await inspection.text(expression, frame);
    const general = expected.includes('0x…') ? text.replace(/0x[\da-f]{4,}/, '0x…') : text;
    // What these builds leave out is checked against GDB.
    const isGone =
      traits.some((trait) => /^-(O3|Copt-level=2|gsplit-dwarf)$/.test(trait)) && text.includes('<optimized out>');
    if (general !== expected && !isGone) unmet.push(`${expression} is ${text}, not ${expected}`);
  }
  return unmet;
}
