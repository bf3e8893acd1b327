import assert from 'node:assert/strict';
import { becomes } from '../support/eventually';
import { RegisterView } from '../support/register-view';
import { examplesWorkspace, openWindow } from '../support/workbench';
import { rmSync } from 'node:fs';
import { join } from 'node:path';

// saxpy.c stores 2 × i + 0.5 for 13 values of i through a null pointer, on a machine with 16 lanes.
const sums = Array.from({ length: 16 }, (_, lane) => String(lane < 13 ? 2 * lane + 0.5 : 0));

describe('the SVE sample, from the installed .vsix and with no launch.json', () => {
  let window;
  before(async () => {
    const folder = examplesWorkspace();
    rmSync(join(folder, '.vscode'), { recursive: true });
    // As `npm start` does it.
    window = await openWindow(folder, { openFile: 'sve-core/saxpy.core' });
  });

  it('shows why it crashed, in a window that was opened on the core', async () => {
    const overview = await window.webview('#stack');
    assert.match(await overview.locator('h1').innerText(), /null pointer.*to.? is null/);
    assert.match(await overview.locator('dl').innerText(), /SIGSEGV.*st1w/s);
    await becomes(() => window.page.locator('.tab').count(), 1);
    const functions = await overview.locator('#stack .function').allInnerTexts();
    assert.deepEqual(functions.slice(0, 3), ['store_lanes', 'saxpy', 'main']);
  });

  it('lands on the faulting line after F5', async () => {
    await window.press('F5');
    await window.stoppedAt('store_lanes:7');
    await becomes(() => window.activeTab(), 'saxpy.c');
  });

  it('opens the register view at the vector instruction, and follows it', async () => {
    const view = await RegisterView.revealed(window);
    await becomes(() => view.status(), /st1w.*Vector length 512 bits/);
    assert.deepEqual([await view.chosen('Lanes'), await view.chosen('Predicate')], ['32-bit (auto)', 'p0 (auto)']);
    assert.deepEqual((await view.names()).slice(0, 3), ['z0', 'p0', 'z1']);
    assert.deepEqual([await view.caption('z0'), await view.lanes('z0')], ['= sum', sums]);
    assert.deepEqual(await view.marked('z0', 'inactive'), [13, 14, 15]);
    assert.deepEqual([await view.marked('z0', 'faulting'), await view.marked('z1', 'faulting')], [[0], []]);
  });

  it('has the lanes in the Variables view', async () => {
    assert.equal(await window.variable('Registers', 'SVE', 'z0', 's', 'f', '[3]'), sums[3]);
  });
});
