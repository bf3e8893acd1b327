import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import { inert } from '../notifications';
import { DEBUG_TYPE } from './sessions';
import { WarningDigest } from './warning-digest';
import { showDebugConsole } from './workbench-layout';

/** Warnings come in bursts, and each burst gets one notification. */
const BURST_MS = 500;

async function announce(digest: WarningDigest): Promise<void> {
  const text = digest.take();
  if (text && (await vscode.window.showWarningMessage(inert(text), 'Show Debug Console'))) await showDebugConsole();
}

function warningTracker(): vscode.DebugAdapterTracker {
  const digest = new WarningDigest();
  let isOpen = false;
  let timer: NodeJS.Timeout | undefined;
  return {
    onDidSendMessage(message: DebugProtocol.ProtocolMessage) {
      const isWarning = digest.note(message);
      // Only then are the modules known.
      const hasOpened = (message as DebugProtocol.Event).event === 'initialized';
      isOpen ||= hasOpened;
      if (!isOpen || !(isWarning || hasOpened)) return;
      clearTimeout(timer);
      timer = setTimeout(() => void announce(digest), BURST_MS);
    },
  };
}

/** The Debug Console is often out of sight, and a warning such as "wrong build" decides what can be believed. */
export function notifyOfWarnings(): vscode.Disposable {
  return vscode.debug.registerDebugAdapterTrackerFactory(DEBUG_TYPE, { createDebugAdapterTracker: warningTracker });
}
