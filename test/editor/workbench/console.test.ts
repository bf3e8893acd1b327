import { coreLaunch } from '../../support/fixtures';
import { folderWith } from '../../support/folders';
import { becomes } from '../support/eventually';
import { openWindow } from '../support/workbench';

describe('the Debug Console, in the workbench', () => {
  let window;
  const shown = () => window.page.locator('.repl-tree').innerText();

  before(async () => {
    const configurations = [{ type: 'corescope', request: 'launch', name: 'call', ...coreLaunch('x86_64-nullcall') }];
    const files = {
      '.vscode/launch.json': JSON.stringify({ configurations }),
      '.vscode/settings.json': JSON.stringify({ 'corescope.disassemblySyntax': 'intel' }),
    };
    window = await openWindow(folderWith(files));
    await window.startDebugging('call');
    // The exception box is the last thing to take the focus.
    await window.page.locator('.exception-widget').waitFor();
  });

  async function type(text) {
    await window.page.locator('.repl-input-wrapper .view-lines').click();
    await window.page.keyboard.type(text, { delay: 50 });
  }

  /** The space closes the list of suggestions, which would take the Enter. */
  async function enter(command) {
    await type(`${command} `);
    await window.press('Enter');
  }

  it('shows a backtrace', async () => {
    await enter('bt');
    await becomes(shown, /#1\s.*call_null.*faults\.c:18/);
  });

  it('disassembles in the syntax of the setting', async () => {
    await enter('x/8i call_null');
    await becomes(shown, /sub\s+rsp,/);
  });

  it('completes a command, and shows its lines', async () => {
    await type('info thr');
    await window.page.locator('.suggest-widget .monaco-list-row', { hasText: 'threads' }).waitFor();
    await window.press('Tab');
    await window.press('Enter');
    await becomes(shown, /Number\s+Thread\s+Frame\s+\*\s1\s/);
  });
});
