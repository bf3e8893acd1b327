import assert from 'node:assert/strict';
import { folderWith } from '../../support/folders';
import { DEBUG_ID, WINDOWS_SYMBOLS, windowsCrash } from '../../support/minidumps';
import { openWindow } from '../support/workbench';

describe('a minidump', () => {
  it('opens with a click, with the symbols beside it and its annotations', async () => {
    const files = { 'crash.dmp': windowsCrash(), [`symbols/shop.pdb/${DEBUG_ID}/shop.sym`]: WINDOWS_SYMBOLS };
    const window = await openWindow(folderWith(files));
    await window.openFile('crash.dmp');
    const overview = await window.webview('#modules');
    assert.match(await overview.locator('dl').innerText(), /Windows[^]*EXCEPTION_ACCESS_VIOLATION/);
    assert.match(await overview.locator('[data-module="shop.exe"]').innerText(), /Breakpad symbols/);
    await overview.locator('#annotations summary').click();
    assert.match(await overview.locator('#annotations table').innerText(), /ver\s+1\.2/);
  });
});
