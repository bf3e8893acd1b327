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

  it('blinks on the board, and is interrupted by a click and by a key', async () => {
    const window = await openWindow(examplesWorkspace());
    const { page } = window;
    await window.toggleBreakpoint('msp430/button.c', 28);
    await window.startDebugging('MSP430 lights and button');
    const board = await window.webview('.ports');
    const pin = (name) => board.locator(`[data-pin="${name}"]`);
    const shows = (name, state) => becomes(() => pin(name).getAttribute('title'), state);
    for (const level of [/output, high/, /output, low/, /output, high/]) await shows('P1.0', level);
    await becomes(() => board.locator('[data-waveform="P1.0"] .measure').textContent(), '1 Hz, 50%');

    await page.locator('.terminal-wrapper.active .xterm').click();
    await page.keyboard.type('hi\n');
    await pin('P1.3').click();
    await window.stoppedAt('on_button:28');
    await shows('P1.3', /held low/);
    await shows('P1.6', /output, high/);

    await window.debugAction('Step Back');
    await window.stoppedAt('on_button:27');
    await shows('P1.6', /output, low/);

    await window.toggleBreakpoint('msp430/button.c', 35);
    await window.debugAction('Continue');
    await window.stoppedAt('on_button:28');
    await page.locator('.terminal-wrapper.active .xterm').click();
    await page.keyboard.type('x');
    await window.debugAction('Continue');
    await window.stoppedAt('on_key:35');
  });
});
