import assert from 'node:assert/strict';
import { becomes } from '../support/eventually';
import { peripheral, peripheralRow } from '../support/peripheral-view';
import { examplesWorkspace, openWindow } from '../support/workbench';

describe('the Peripherals view', () => {
  it('shows fields, marks changes, and leaves a data register unread', async () => {
    const window = await openWindow(examplesWorkspace(), { viewport: { width: 1400, height: 1200 } });
    await window.toggleBreakpoint('board/console.c', 64);
    await window.startDebugging('Cortex-M board');
    await window.stoppedAt('main:64');
    // The editor gives a new view room for only a few rows.
    for (const title of ['Variables', 'Call Stack', 'Breakpoints'])
      await window.page.locator('.pane-header .title', { hasText: title }).click();
    const transmitter = () => peripheral(window, 'UART0', 'CTRL', 'TXEN');
    await becomes(transmitter, '0 (Off)');

    await window.debugAction('Step Over');
    await becomes(transmitter, '1 (On)');
    const marks = async (...path) => (await peripheralRow(window, ...path)).locator('.highlight').allInnerTexts();
    assert.deepEqual(await marks('UART0', 'CTRL', 'TXEN'), ['1 (On)']);
    assert.deepEqual(await marks('UART0', 'BAUDDIV'), []);
    assert.equal(await peripheral(window, 'UART0', 'DATA'), '<not read: reading changes it>');
  });
});
