import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot, scratchFolder } from '../../support/fixtures';
import { becomes } from '../support/eventually';
import { peripheral } from '../support/peripheral-view';
import { examplesWorkspace, openWindow } from '../support/workbench';

/** With the board as the one configuration, which F5 then starts. */
function boardWorkspace() {
  const folder = examplesWorkspace();
  const path = join(folder, '.vscode/launch.json');
  const configurations = JSON.parse(readFileSync(path, 'utf8')).configurations.filter(({ machine }) => machine);
  writeFileSync(path, JSON.stringify({ configurations }, undefined, 2));
  return folder;
}

describe('firmware on a simulated board', () => {
  it('takes keys at its UART, shows a peripheral, and stops at a fault with its cause', async () => {
    const window = await openWindow(boardWorkspace());
    const { page } = window;
    async function type(line) {
      await page.locator('.pane-header', { hasText: 'Running' }).waitFor();
      await page.locator('.terminal-wrapper.active .xterm').click();
      await page.keyboard.type(`${line}\n`);
    }
    await window.command('View: Show Run and Debug');
    await window.press('F5');
    await type('led');
    await type('sensor');

    await becomes(() => page.locator('.exception-widget').innerText(), /precise bus fault.*measure.*0x5ff00004/s);
    await becomes(() => window.selectedFrame(), 'measure:50');
    // The editor gives a new view room for only a few rows.
    for (const title of ['Variables', 'Watch', 'Call Stack', 'Breakpoints'])
      await page.locator('.pane-header .title', { hasText: title }).click();
    await becomes(() => peripheral(window, 'FPGAIO', 'LEDS', 'LED0'), '1 (On)');
  });

  it("completes the board's name from the installed QEMU", async () => {
    const window = await openWindow(boardWorkspace(), { openFile: '.vscode/launch.json' });
    await window.page.locator('.editor-instance .view-lines').getByText('mps2-an386').click();
    await window.press('Control+Space');
    await becomes(() => window.page.locator('.suggest-widget').innerText(), /mps2-an385.*Cortex-M3/s);
  });

  it('is offered a board by F5 with no launch.json', async () => {
    const folder = scratchFolder();
    cpSync(join(projectRoot, 'examples/board'), folder, { recursive: true });
    const window = await openWindow(folder);
    await window.openFile('console.c');
    await window.press('F5');
    await window.pick('firmware on a simulated board', 'console');
    await window.page.getByPlaceholder('Choose the board').waitFor();
    await window.pick('mps2-an386');
    await window.stoppedAt('main:63');
  });
});
