import { existsSync, writeFileSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { CodeServer, installCodeServer } from '../../../scripts/code-server.mjs';
import { scratchFolder } from '../../support/fixtures';

function launchBrowser() {
  const executablePath = process.env.CORESCOPE_CHROMIUM ?? ['/usr/bin/chromium'].find((path) => existsSync(path));
  return chromium.launch({
    ...(executablePath ? { executablePath } : { channel: 'chrome' }),
    args: ['--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
}

/** A fresh code-server on loopback with the settings that a new user has, and a browser that can reach nothing else. */
export async function serveWorkbench(vsix?) {
  await installCodeServer();
  const server = new CodeServer(scratchFolder());
  writeFileSync(server.configFile, 'auth: none\n');
  if (vsix) await server.installExtension(vsix);
  const [address, browser] = await Promise.all([server.listen(['--disable-workspace-trust']), launchBrowser()]);
  const close = () => browser.close().then(() => server.stop());
  return { address, browser, close };
}
