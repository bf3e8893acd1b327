import assert from 'node:assert/strict';
import { becomes } from '../support/eventually';
import { peripheral, peripheralRow } from '../support/peripheral-view';
import { examplesWorkspace, openWindow } from '../support/workbench';

describe('the Peripherals view', () => {
  it('shows fields, marks changes, edits by name, and reads a data register only on request', async () => {
    const window = await openWindow(examplesWorkspace(), { viewport: { width: 1400, height: 1200 } });
    await window.toggleBreakpoint('board/console.c', 64);
    await window.startDebugging('Cortex-M board');
    await window.stoppedAt('main:64');
    // The editor gives a new view room for only a few rows.
    for (const title of ['Variables', 'Watch', 'Call Stack', 'Breakpoints'])
      await window.page.locator('.pane-header .title', { hasText: title }).click();
    const transmitter = () => peripheral(window, 'UART0', 'CTRL', 'TXEN');
    await becomes(transmitter, '0 (Off)');

    await window.debugAction('Step Over');
    await becomes(transmitter, '1 (On)');
    const marks = async (...path) => (await peripheralRow(window, ...path)).locator('.highlight').allInnerTexts();
    assert.deepEqual(await marks('UART0', 'CTRL', 'TXEN'), ['1 (On)']);
    assert.deepEqual(await marks('UART0', 'BAUDDIV'), []);

    const act = async (label, ...path) => {
      const row = await peripheralRow(window, ...path);
      await row.hover();
      await row.getByRole('button', { name: label }).click();
    };
    assert.equal(await peripheral(window, 'UART0', 'DATA'), '<not read: reading changes it>');
    await act('Read Once', 'UART0', 'DATA');
    await becomes(() => peripheral(window, 'UART0', 'DATA'), '0x00000000');

    await act('Set Value', 'UART0', 'CTRL', 'TXEN');
    await window.pick('Off');
    await becomes(() => peripheral(window, 'UART0', 'CTRL'), '0x00000002');

    await window.command('Go to Peripheral Register');
    await window.pick('SCB.CPUID');
    // The view expands SCB by itself, and a click meanwhile would close it again.
    await window.page.locator('.pane .monaco-list-row.selected', { hasText: 'CPUID' }).waitFor();
    await becomes(() => peripheral(window, 'SCB', 'CPUID', 'PARTNO'), '0xc24');

    await (await peripheralRow(window, 'SCB', 'CPUID')).click({ button: 'right' });
    await window.chooseFromMenu('Add to Watch');
    await window.page.locator('.pane-header .title', { hasText: 'Watch' }).click();
    await becomes(() => window.page.locator('.debug-watch').innerText(), /\$SCB.CPUID[^]*0x410fc24/);
  });
});
