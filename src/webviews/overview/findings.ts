// What the dump proves, each with its evidence.
import type { CrashReport, Finding } from '../../../adapter/dap/messages';
import { type Child, h } from '../shared/dom';
import { cycleDrawing } from './deadlock';
import { disclosure, paged, prose, type Send, threadLink } from './elements';
import { tellingFrames } from './waits';

const FINDINGS_SHOWN = 8;
/** A longer cycle is drawn when it is asked for. */
const THREADS_IN_OPEN_CYCLE = 6;

function drawn(finding: Finding, index: number, report: CrashReport, send: Send): HTMLElement {
  const { kind, summary, evidence, thread, frame, waits } = finding;
  const hasPlace = thread !== undefined || frame !== undefined;
  const facts = () => [h('ul', { class: 'evidence quiet' }, ...evidence.map((fact) => h('li', {}, ...prose(fact))))];
  const parts: Child[] = [];
  if (kind === 'deadlock' && waits) {
    const cycle = () => [cycleDrawing(waits, tellingFrames(report), send)];
    if (waits.length <= THREADS_IN_OPEN_CYCLE) parts.push(...cycle());
    else parts.push(disclosure(`cycle-${index}`, false, [`The cycle of ${waits.length} threads`], cycle));
    parts.push(disclosure(`evidence-${index}`, false, [h('span', { class: 'quiet' }, 'Evidence')], facts));
  } else if (evidence.length > 0) parts.push(...facts());
  return h(
    'article',
    { class: 'finding', 'data-kind': kind },
    h(
      'p',
      {},
      h('strong', {}, ...prose(summary)),
      hasPlace && threadLink('Show in Debugger', thread ?? report.faultingThread.id, send, frame),
    ),
    ...parts,
  );
}

/** What threads wait for has a section of its own. */
export function findingList(report: CrashReport, send: Send): Child {
  const findings = (report.cause.findings ?? []).filter(({ kind }) => kind !== 'waits');
  if (findings.length === 0) return undefined;
  return h(
    'div',
    { class: 'findings', role: 'group', 'aria-label': 'Findings' },
    ...paged([...findings.entries()], FINDINGS_SHOWN, 'finding', ([index, one]) => drawn(one, index, report, send)),
  );
}
