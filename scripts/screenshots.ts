// Makes the README's pictures from the real workbench: `npm run screenshots [-- THEME FOLDER]`.
// They show what a new user sees: no setting but the theme is changed, and nothing is chosen in any view.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { becomes } from '../test/editor/support/eventually';
import { RegisterView } from '../test/editor/support/register-view';
import { takeTurn } from '../test/editor/support/turn';
import { closeWorkbench, examplesWorkspace, openWindow } from '../test/editor/support/workbench';

const [theme = 'Default Dark Modern', folder = 'docs/images'] = process.argv.slice(2);

async function main() {
  await takeTurn();
  const workspace = examplesWorkspace();
  writeFileSync(join(workspace, '.vscode/settings.json'), JSON.stringify({ 'workbench.colorTheme': theme }));
  const window = await openWindow(workspace, { viewport: { width: 1280, height: 760 }, deviceScaleFactor: 1.5 });
  const shoot = async (name) => {
    await window.page.mouse.move(0, 0);
    // Lets scroll bars and progress bars fade.
    await window.page.waitForTimeout(1500);
    await window.page.screenshot({ path: join(folder, `${name}.png`) });
  };

  await window.openFile('sve-core/saxpy.core');
  const overview = await window.webview('#stack');
  await shoot('overview');

  await overview.getByRole('button', { name: 'Start Debugging' }).click();
  await RegisterView.revealed(window);
  await becomes(() => window.activeTab(), 'saxpy.c');
  await shoot('registers');
}

main().finally(closeWorkbench);
