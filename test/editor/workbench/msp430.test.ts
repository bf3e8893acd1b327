import { becomes } from '../support/eventually';
import { examplesWorkspace, openWindow } from '../support/workbench';

describe('the MSP430 example', () => {
  it('stops at a breakpoint, steps, and steps back', async () => {
    const window = await openWindow(examplesWorkspace());
    await window.toggleBreakpoint('msp430/blink.c', 34);
    await window.startDebugging('MSP430 blink');
    await window.stoppedAt('main:51');
    await window.debugAction('Continue');
    await window.stoppedAt('next_fibonacci:34');
    const sum = () => window.variable('Locals', 'sum');
    await becomes(sum, '0');

    await window.debugAction('Step Over');
    await window.stoppedAt('next_fibonacci:35');
    await becomes(sum, '1');

    await window.debugAction('Step Back');
    await window.stoppedAt('next_fibonacci:34');
    await becomes(sum, '0');
  });
});
