import { rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratchFolder } from '../../../support/fixtures';
import { reportOf } from '../../../support/stacks';
import { compile, crash } from '../../support/tools';
import { canonical, crashingProgram } from './crashing-program';

export const CPUS = {
  'x86-64': { triple: 'x86_64-linux-gnu', divisionTraps: true },
  AArch64: { triple: 'aarch64-linux-gnu', qemu: 'qemu-aarch64' },
  Arm: { triple: 'arm-linux-gnueabihf', qemu: 'qemu-arm' },
};

/** Returns a function that crashes the program with some arguments, and gives the cause in its report. */
export function crasher(cpu, compiler, options) {
  const { triple, qemu } = CPUS[cpu];
  const program = compiler.startsWith('clang')
    ? compile(`${compiler}-19`, [`--target=${triple}`, '-g', '-w', ...options])
    : compile(`${triple}-${compiler}`, ['-g', '-w', ...options]);
  const sysroot = qemu && `/usr/${triple}`;
  return async (...args) => {
    const coreFile = qemu ? crash(qemu, ['-s', '65536', '-L', sysroot, program, ...args]) : crash(program, args);
    const { cause } = await reportOf({ program, coreFile, sysroot });
    rmSync(dirname(coreFile), { recursive: true });
    return cause;
  };
}

export const findingOf = (cause, kind) => cause.findings?.find((finding) => finding.kind === kind);

/** Crashes a generated program `count` times. Each result is `right`, `wrong` or `unnamed`. */
export async function trial({ cpu, compiler, level, seed, count }) {
  const { source, crashes } = crashingProgram(seed, count, CPUS[cpu].divisionTraps);
  const file = join(scratchFolder(), 'crashes.c');
  writeFileSync(file, source);
  const causeOf = crasher(cpu, compiler, [level, file]);
  const results = [];
  for (const [number, crash] of crashes.entries()) {
    const expression = findingOf(await causeOf(`${number}`), 'expression')?.expression;
    const isRight = expression && crash.names.map(canonical).includes(canonical(expression));
    const named = isRight ? 'right' : 'wrong';
    results.push({ ...crash, number, expression, outcome: expression ? named : 'unnamed' });
  }
  return results;
}
