import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { workbenchUrl } from '../../../scripts/code-server.mjs';
import { projectRoot, scratchFolder } from '../../support/fixtures';
import { serveWorkbench } from './browser';
import { becomes, eventually, PATIENCE_MS } from './eventually';

/** One window of the real workbench, used with keyboard and mouse. */
export class Window {
  constructor(
    readonly page,
    readonly folder,
  ) {}

  press(keys) {
    return this.page.keyboard.press(keys);
  }

  /** Chooses from the open quick pick the row that has `label`, after typing `typed`. */
  async pick(label, typed = label) {
    await this.page.locator('.quick-input-box input').fill(typed);
    await this.page.locator('.quick-input-list .monaco-list-row', { hasText: label }).first().click();
  }

  /**
   * Types into Quick Open and clicks the row that has `label`. Each try opens it anew: it lists only what is known as
   * it opens, and it closes when an editor takes the focus.
   */
  quickOpen(typed, label, clickOptions = {}) {
    const input = this.page.locator('.quick-input-box input');
    return eventually(async () => {
      if (await input.isVisible()) await input.press('Escape');
      await this.page.locator('.command-center-center').click({ timeout: 5000 });
      await input.fill(typed, { timeout: 5000 });
      const row = this.page.locator('.quick-input-list .monaco-list-row', { hasText: label }).first();
      await row.click({ timeout: 8000, ...clickOptions });
    });
  }

  /** Runs a command from the palette by its title. */
  async command(title) {
    await this.quickOpen(`>${title}`, title);
  }

  /** Answers the open file dialog. */
  async chooseFile(path) {
    const input = this.page.locator('.quick-input-box input');
    await becomes(() => input.inputValue(), /^\//);
    await eventually(async () => {
      await input.fill(path, { timeout: 1000 });
      await this.page.locator('.quick-input-action .monaco-button:visible').first().click({ timeout: 1000 });
      await input.waitFor({ state: 'hidden', timeout: 3000 });
    });
  }

  /** A menu ignores the mouse for a moment after it opens, and never the keyboard. */
  async chooseFromMenu(label) {
    await this.page.getByRole('menuitem', { name: label, exact: true }).hover();
    await this.press('Enter');
  }

  /** Clicks down through the Explorer to a file, by its path in the workspace. */
  async openFile(path) {
    const explorer = this.page.locator('.explorer-folders-view');
    if (!(await explorer.isVisible())) await this.command('View: Show Explorer');
    for (const [depth, name] of path.split('/').entries()) {
      const row = explorer.getByRole('treeitem', { name, exact: true, level: depth + 1 });
      if ((await row.getAttribute('aria-expanded')) !== 'true') await row.click();
    }
    await becomes(() => this.activeTab(), path.split('/').at(-1));
  }

  activeTab() {
    return this.page.locator('.editor-group-container.active .tab.active .label-name').innerText();
  }

  async toggleBreakpoint(path, line) {
    await this.openFile(path);
    await this.page.locator('.editor-instance .view-lines').click();
    await this.quickOpen(`:${line}`, `line ${line}`);
    await this.command('Debug: Toggle Breakpoint');
  }

  /** Starts a configuration of launch.json by name. */
  async startDebugging(name) {
    await this.quickOpen(`debug ${name}`, name);
  }

  async stopDebugging() {
    await this.page.locator('.debug-toolbar').locator('.codicon-debug-stop, .codicon-debug-disconnect').first().click();
    await this.page.locator('.statusbar.debugging').waitFor({ state: 'detached' });
  }

  /** Clicks a button of the debug toolbar, such as `Step Over` or `Step Back`. */
  debugAction(label) {
    return this.page.locator(`.debug-toolbar .action-label[aria-label^="${label}"]:not(.disabled)`).click();
  }

  /** Clicks a frame in the Call Stack, in the thread with this id. */
  async selectFrame(threadId, name) {
    const stack = this.page.locator('.debug-call-stack');
    await stack.hover();
    await this.page.locator('.pane', { has: stack }).getByRole('button', { name: 'Collapse All' }).click();
    await stack
      .locator('.monaco-list-row', { has: this.page.locator('.thread'), hasText: String(threadId) })
      .locator('.monaco-tl-twistie')
      .click();
    // VS Code folds each run of dimmed frames into one row.
    const folded = stack.getByText(/^Show \d+ More/).first();
    await eventually(async () => {
      if (await folded.isVisible()) await folded.click({ timeout: 1000 });
      await stack.locator('.stack-frame .label', { hasText: name }).first().click({ timeout: 1000 });
    });
  }

  /** Waits until the first frame in the Call Stack is `function:line`. */
  stoppedAt(place) {
    const row = this.page.locator('.debug-call-stack .stack-frame').first();
    const text = (selector) => row.locator(selector).innerText({ timeout: 1000 });
    return becomes(async () => `${await text('.label')}:${parseInt(await text('.line-number'))}`, place);
  }

  /** `function:line` of the frame that is selected in the Call Stack. */
  async selectedFrame() {
    const row = this.page.locator('.debug-call-stack .monaco-list-row.selected .stack-frame:visible');
    const text = (selector) => row.locator(selector).innerText({ timeout: 1000 });
    return `${await text('.label')}:${parseInt(await text('.line-number'))}`;
  }

  /** The lines that the active editor draws. */
  editorText() {
    return this.page.locator('.editor-group-container.active .view-lines').first().innerText({ timeout: 1000 });
  }

  notification(text) {
    return this.page.locator('.notifications-toasts .notification-list-item', { hasText: text });
  }

  /** Expands the Variables view along `path`, from a scope's name down, and returns the value drawn at its end. */
  async variable(...path) {
    const rows = this.page.locator('.debug-variables .monaco-list-row');
    let row;
    for (const [depth, name] of path.entries()) {
      if (row && (await row.getAttribute('aria-expanded')) === 'false') await row.locator('.monaco-tl-twistie').click();
      const label = this.page.locator('.name, .scope').getByText(new RegExp(`^${name.replace(/\W/g, '\\$&')}( =|:)?$`));
      row = rows
        .and(this.page.locator(`[aria-level="${depth + 1}"]`))
        .filter({ has: label })
        .last();
      await this.scrollTo(row, rows);
    }
    return row.locator('.value').innerText();
  }

  /** Lists draw only the rows in sight. The row may come while the mouse waits for the first of them. */
  private scrollTo(row, rows) {
    return eventually(async () => {
      if ((await row.count()) > 0) return;
      await rows.last().hover({ timeout: 1000, force: true });
      if ((await row.count()) > 0) return;
      await this.page.mouse.wheel(0, 60);
      assert.fail(`no row matches ${row}`);
    });
  }

  /** The document of the webview that has an element matching `selector`. */
  webview(selector) {
    return eventually(async () => {
      for (const frame of this.page.frames().slice(1))
        if (await frame.locator(selector).first().isVisible()) return frame;
      return assert.fail(`no webview has ${selector}`);
    });
  }

  clipboard() {
    return this.page.evaluate('navigator.clipboard.readText()');
  }
}

let served;
export let currentWindow: Window | undefined;

function packageExtension() {
  const vsix = join(scratchFolder(), 'corescope.vsix');
  execFileSync(process.execPath, ['scripts/package.mjs', vsix], { cwd: projectRoot });
  return vsix;
}

/** Opens a window on `folder`, with the packaged extension installed, in place of the window before it. */
export async function openWindow(folder, { openFile = undefined, ...pageOptions } = {}) {
  served ??= serveWorkbench(packageExtension());
  const { address, browser } = await served;
  await closeWindow();
  const page = await browser.newPage({
    viewport: { width: 1400, height: 900 },
    permissions: ['clipboard-read', 'clipboard-write'],
    ...pageOptions,
  });
  page.setDefaultTimeout(PATIENCE_MS);
  currentWindow = new Window(page, folder);
  await page.goto(workbenchUrl(address, folder, openFile && { openFile: join(folder, openFile) }));
  await page.locator('.explorer-folders-view .monaco-list-row').first().waitFor();
  // VS Code offers this once the extension host is up. Before that, a core would open as text.
  await currentWindow.quickOpen('>Debug: Select and Start', 'Debug: Select and Start Debugging', { trial: true });
  await currentWindow.press('Escape');
  return currentWindow;
}

async function closeWindow() {
  // Leaving the page ends its extension host; closing it outright leaves that waiting for a reconnection.
  await currentWindow?.page.goto('about:blank');
  await currentWindow?.page.context().close();
  currentWindow = undefined;
}

export async function closeWorkbench() {
  await closeWindow();
  await (await served)?.close();
  served = undefined;
}

/** A scratch copy of examples/, with its launch.json. */
export function examplesWorkspace() {
  const folder = join(scratchFolder(), 'examples');
  cpSync(join(projectRoot, 'examples'), folder, { recursive: true });
  return folder;
}
