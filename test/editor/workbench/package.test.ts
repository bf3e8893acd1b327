import assert from 'node:assert/strict';
import { folderWith } from '../../support/folders';
import { becomes } from '../support/eventually';
import { openWindow } from '../support/workbench';

const widthsOf = (images) => images.evaluateAll((all) => all.map(({ naturalWidth }) => naturalWidth > 0));

describe('what the package gives a new user', () => {
  let window;
  before(async () => {
    window = await openWindow(folderWith({ 'notes.txt': '' }));
  });

  it('has a page in the Extensions view with its pictures, and no link to break', async () => {
    await window.page.getByRole('tab', { name: /^Extensions/ }).click();
    await window.page.locator('.extension-list-item', { hasText: 'Corescope' }).first().click();
    const page = await window.webview('img[alt="The overview of a crash"]');
    await becomes(() => widthsOf(page.locator('img')), [true, true]);
    assert.equal(await page.locator('a[href]:not([href^="#"])').count(), 0);
  });

  it('leads from the walkthrough to the sample core and its source', async () => {
    await window.command('Corescope: Get Started');
    await becomes(() => widthsOf(window.page.locator('.getting-started-media img')), [true]);
    await window.page.getByRole('button', { name: 'Open Sample Core' }).click();
    const overview = await window.webview('#stack');
    await overview.getByRole('button', { name: 'Start Debugging' }).click();
    await window.stoppedAt('store_lanes:7');
    await becomes(() => window.editorText(), /arm_sve\.h/);
    await window.stopDebugging();
  });

  it('runs the sample firmware to main', async () => {
    await window.command('Corescope: Run Sample Firmware');
    await window.stoppedAt('main:51');
    await becomes(() => window.activeTab(), 'blink.c');
    await window.stopDebugging();
  });

  it('opens the manual', async () => {
    await window.command('Corescope: Open Manual');
    await window.pick('Views and commands');
    await window.webview('h1#views-and-commands');
  });
});
