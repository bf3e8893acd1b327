// Healthy firmware under QEMU's system emulator: its stack ends where it began, with no problem.
import assert from 'node:assert/strict';
import { Unwinder } from '../../../adapter/unwind/stack';
import { scratchFile } from '../../support/fixtures';
import { attach, freePort, start } from '../remote/support';
import { compile } from '../support/tools';

const firmware = (reset) => `
  volatile int ticks;
  __attribute__((noinline)) void tick(void) { ticks++; }
  __attribute__((noinline)) void work(void) { tick(); ticks++; }
  ${reset}
  __attribute__((section(".vectors"), used)) void *const vectors[] = {(void *)0x20000800, reset};`;
const LOOP = '{ for (;;) work(); }';
const JUMP = '__attribute__((naked)) void reset(void) { __asm__("movs r0, #0; mov lr, r0; b boot"); }';

describe('the stack of healthy firmware', () => {
  for (const [what, flags, reset, outermost] of [
    ['a handler that saves lr', '-O0 -ereset', `void reset(void) ${LOOP}`, 'reset'],
    ['a naked handler', '-O1 -ereset', '__attribute__((naked)) void reset(void) { __asm__("bl work; b ."); }', 'reset'],
    [
      'a naked handler that the header does not name',
      '-O1',
      '__attribute__((naked)) void reset(void) { __asm__("bl work; b ."); }',
      'reset',
    ],
    ['a handler that jumps to C', '-O0 -ereset', `void boot(void) ${LOOP} ${JUMP}`, 'boot'],
  ]) {
    it(`ends at ${what}`, async () => {
      const layout = '-Wl,--section-start=.vectors=0,-Ttext=0x100,-Tbss=0x20000000,--build-id=none';
      const options = `-g ${flags} -mcpu=cortex-m3 -mfloat-abi=soft -fno-pie -nostdlib -static ${layout}`.split(' ');
      const program = compile('arm-linux-gnueabihf-gcc', [...options, scratchFile('firmware.c', firmware(reset))]);
      const remote = `127.0.0.1:${await freePort()}`;
      const quiet = ['-display', 'none', '-monitor', 'none', '-serial', 'none', '-nic', 'none'];
      start('qemu-system-arm', ['-M', 'mps2-an385', ...quiet, '-kernel', program, '-S', '-gdb', `tcp:${remote}`]);
      const debuggee = await attach(remote, { program, remoteTimeout: 60 });
      const stackNow = () => new Unwinder(debuggee.target, debuggee.reporter).stackOf(debuggee.registers);
      const summary = (stack) => [stack.frames().map(({ name }) => name), stack.end];
      // A boot loader leaves an address of code in lr.
      debuggee.setRegister('lr', debuggee.symbol('work').pointer + 4n);
      assert.deepEqual(summary(stackNow()), [['reset'], { reason: 'outermost' }]);
      await debuggee.runTo('tick');
      assert.deepEqual(summary(stackNow()), [['tick', 'work', outermost], { reason: 'outermost' }]);
    });
  }
});
