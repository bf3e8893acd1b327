import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { coreBytes, fixture, projectRoot } from '../../support/fixtures';
import { folderWith } from '../../support/folders';
import { becomes } from '../support/eventually';
import { RegisterView } from '../support/register-view';
import { openWindow } from '../support/workbench';

const app = (path) => readFileSync(fixture('sysroots', path));
const example = (path) => readFileSync(join(projectRoot, 'examples', path));

describe('one core after another, with no launch.json', () => {
  let window;
  const elsewhere = folderWith({ 'saxpy.c': example('sve-core/saxpy.c') });

  before(async () => {
    const folder = folderWith({
      'first/abort.core': coreBytes('x86_64-abort'),
      'first/faults': app('x86_64/app/faults'),
      'second/call.core': coreBytes('aarch64-nullcall'),
      'second/faults': app('aarch64/app/faults'),
      'sourceless/saxpy.core': example('sve-core/saxpy.core'),
      'sourceless/saxpy': example('sve-core/saxpy'),
      'stale/stale.core': coreBytes('aarch64-values'),
      'stale/values': app('aarch64/app/faults'),
      'firmware/blink.elf': example('msp430/blink.elf'),
      'firmware/blink.c': example('msp430/blink.c'),
      'firmware/cortex-m.elf': example('cortex-m/firmware.elf'),
      'faults.c': readFileSync(fixture('programs/faults.c')),
    });
    window = await openWindow(folder);
  });

  async function debugCore(path) {
    await window.command('View: Close All Editors');
    await window.openFile(path);
    const overview = await window.webview('#stack');
    await overview.getByRole('button', { name: 'Start Debugging' }).click();
  }

  it("opens the user's frame of the first, and not the C library's", async () => {
    await debugCore('first/abort.core');
    await becomes(() => window.selectedFrame(), /^check_balance.*:19$/);
    await becomes(() => window.activeTab(), 'faults.c');
    await becomes(() => window.page.locator('.exception-widget').innerText(), /SIGABRT/);
    await window.stopDebugging();
  });

  it("opens the user's frame of the second, with the Call Stack in sight", async () => {
    await debugCore('second/call.core');
    await becomes(() => window.selectedFrame(), 'call_null:18');
    await becomes(() => window.activeTab(), 'faults.c');
  });

  it('brings a third to the front while the second is still open', async () => {
    await debugCore('first/abort.core');
    await becomes(() => window.selectedFrame(), /^check_balance.*:19$/);
    await window.press('Shift+F5');
    await becomes(() => window.page.locator('.debug-call-stack .session:visible').count(), 1);
    await window.stopDebugging();
  });

  it('offers to locate a missing source, and opens it in the same session', async () => {
    await debugCore('sourceless/saxpy.core');
    await window.notification('saxpy.c is not on this machine').getByRole('button', { name: 'Locate' }).click();
    await window.chooseFile(join(elsewhere, 'saxpy.c'));
    await becomes(() => window.editorText(), /arm_sve\.h/);
    await becomes(() => window.selectedFrame(), 'store_lanes:7');
  });

  it('goes from Registers to the Debug Console when the session ends, and starts no shell', async () => {
    await RegisterView.open(window);
    await window.stopDebugging();
    await window.page.getByRole('tab', { name: 'Registers' }).waitFor({ state: 'detached' });
    await window.page.locator('.panel .repl').waitFor();
    assert.equal(await window.page.locator('.xterm').count(), 0);
  });

  it('notifies that the program is the wrong build', async () => {
    await debugCore('stale/stale.core');
    await window.notification(/values.*build ID/).waitFor();
    await window.stopDebugging();
  });

  it('offers the cores and the programs on F5, and runs one to main', async () => {
    await window.command('View: Close All Editors');
    await window.openFile('faults.c');
    await window.press('F5');
    const rows = window.page.locator('.quick-input-list .monaco-list-row');
    const offered = async () => (await rows.allTextContents()).join('\n');
    await becomes(offered, /abort\.core.*blink\.elf.*MSP430 simulator.*x86-64 under QEMU.*AArch64 under QEMU/s);
    assert.match(await offered(), /cortex-m\.elffirmware · Arm firmware on a simulated board/);
    await window.pick('blink.elf');
    await becomes(() => window.selectedFrame(), 'main:51');
    await window.stopDebugging();
  });
});
