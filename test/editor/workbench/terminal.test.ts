import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../../support/fixtures';
import { becomes } from '../support/eventually';
import { openWindow } from '../support/workbench';

const SOURCE = `#include <cstdio>
#include <stdexcept>
int square(int x) { return x * x; }
int half(int x) { return x / 2; }
int main() {
  int n = 0;
  printf("A number, please\\n");
  scanf("%d", &n);
  n = half(square(n));
  n = 0;
  printf("Result %d\\n", n);
  throw std::range_error("too far");
}
`;

function workspace() {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'ask.cpp'), SOURCE);
  execFileSync('aarch64-linux-gnu-g++', ['-g', 'ask.cpp', '-o', 'ask'], { cwd: folder });
  const launch = {
    type: 'corescope',
    request: 'launch',
    name: 'Ask',
    simulator: 'qemu',
    program: 'ask',
    console: 'integratedTerminal',
  };
  mkdirSync(join(folder, '.vscode'));
  writeFileSync(join(folder, '.vscode/launch.json'), JSON.stringify({ configurations: [launch] }));
  return folder;
}

describe('a program under QEMU, in a terminal', () => {
  it('reads input, is stepped into a target and jumped on, and stops at a throw', async () => {
    const window = await openWindow(workspace());
    const { page } = window;
    await window.toggleBreakpoint('ask.cpp', 9);
    await window.command('View: Show Run and Debug');
    await window.startDebugging('Ask');
    const terminal = page.locator('.terminal-wrapper.active .xterm');
    // The terminal is drawn on a canvas, so its prompt cannot be read.
    await page.locator('.pane-header', { hasText: 'Running' }).waitFor();
    await terminal.click();
    await page.keyboard.type('6\n');
    await window.stoppedAt('main:9');

    await window.command('Debug: Step Into Target');
    await window.pick('half');
    await window.stoppedAt('half:4');
    await window.debugAction('Step Out');
    await window.stoppedAt('main:9');
    await window.debugAction('Step Over');
    await window.stoppedAt('main:10');
    await window.quickOpen(':11', 'line 11');
    await window.command('Debug: Jump to Cursor');
    await window.stoppedAt('main:11');
    await becomes(() => window.variable('Locals', 'n'), '18');

    await page
      .locator('.debug-breakpoints .monaco-list-row', { hasText: 'C++: on throw' })
      .locator('input, .monaco-checkbox')
      .first()
      .click();
    await window.debugAction('Continue');
    await becomes(() => page.locator('.exception-widget').innerText(), /std::range_error is thrown: too far/);
  });
});
