import { join } from 'node:path';
import { startSession } from '../../support/dap-session';
import { compile } from '../support/tools';

const built = new Map();

function build(command, source) {
  const [compiler, ...flags] = command.split(' ');
  if (!built.has(command))
    built.set(command, compile(compiler, ['-g', '-nostdlib', '-ffreestanding', ...flags, join(__dirname, source)]));
  return built.get(command);
}

export const cortexM = (flags = '-O0', start = 0) =>
  build(
    `arm-none-eabi-gcc -mcpu=cortex-m3 ${flags} -Wl,-ereset,--section-start=.vectors=${start.toString(16)},` +
      `-Ttext=${(start + 0x200).toString(16)},-Tbss=0x20000000`,
    'cortex-m.c',
  );

export const riscv = (compiler) =>
  build(
    `${compiler} -mcmodel=medany -static -Wl,--no-relax,--build-id=none,-T${join(__dirname, 'riscv.ld')}`,
    'riscv.c',
  );

export const aarch64 = () => build('aarch64-linux-gnu-gcc -static -Wl,--build-id=none,-Ttext=0x40100000', 'aarch64.S');

export const onBoard = (machine, program, more = {}) =>
  startSession({ simulator: 'qemu', machine, program, stopAt: 'ready', ...more });

export const namesOf = async (session) => (await session.frames()).map(({ name }) => name);

export const explanationOf = async (session) =>
  (await session.request('exceptionInfo', { threadId: session.threadId })).description;
