import assert from 'node:assert/strict';
import { eventually } from './eventually';

const paneOf = ({ page }) => page.locator('.pane', { has: page.locator('.pane-header', { hasText: 'Peripherals' }) });

/** Opens the Peripherals view, expands it along `path`, and gives the row at its end. */
export async function peripheralRow(window, ...path) {
  const pane = paneOf(window);
  const header = pane.locator('.pane-header');
  if ((await header.getAttribute('aria-expanded')) === 'false') await header.click();
  const rows = pane.locator('.monaco-list-rows > .monaco-list-row');
  await rows.first().waitFor();
  await pane.locator('.monaco-list').first().press('Home');
  let row;
  for (const [depth, name] of path.entries()) {
    if (row && (await row.getAttribute('aria-expanded')) === 'false') await row.locator('.monaco-tl-twistie').click();
    const label = window.page.locator('.label-name', { hasText: new RegExp(`^${name.replace(/\W/g, '\\$&')}( = |$)`) });
    row = rows
      .and(window.page.locator(`[aria-level="${depth + 1}"]`))
      .filter({ has: label })
      .last();
    // Lists draw only the rows in sight.
    await eventually(async () => {
      if ((await row.count()) > 0) return;
      await rows.last().hover({ timeout: 1000, force: true });
      await window.page.mouse.wheel(0, 60);
      assert.fail(`the Peripherals view has no row ${name}`);
    });
  }
  return row;
}

/** The value that the view draws for a register or a field. */
export async function peripheral(window, ...path) {
  const row = await peripheralRow(window, ...path);
  return (await row.locator('.label-name').innerText()).split(' = ')[1];
}
