import { mapStrings } from '../../debug/configuration';
import type { OverviewMessages, OverviewState } from '../../overview/messages';
import { type Child, h, present } from '../shared/dom';
import { connect } from '../shared/host';
import { annotationSection } from './annotations';
import { moduleSection } from './modules';
import { type Send, visible } from './elements';
import { faultingStack, otherThreads } from './stacks';
import './style.css';
import { action, hasNews, headline, provenance, summary, warningSection } from './summary';
import { threadTree } from './thread-tree';
import { waitSection } from './waits';

const main = h('main');
const host = connect<OverviewMessages>((state) => {
  main.ariaBusy = String(state.isReading);
  main.replaceChildren(...present(page(mapStrings(state, visible))));
});
const send: Send = (request) => host.postMessage(request);

function failure(error: string, state: OverviewState): Child[] {
  return [
    headline('error', 'This file could not be opened as a core.', state.fileName),
    h('p', { class: 'failure', role: 'alert' }, error),
    h(
      'div',
      { class: 'actions' },
      action('Try Again', () => send({ type: 'reload' }), 'refresh'),
      action('Locate the Program…', () => send({ type: 'locate', wanted: { what: 'program' } })),
      action('Open as Text', () => send({ type: 'openAsText' })),
    ),
    provenance(state, send),
  ];
}

function page(state: OverviewState): Child[] {
  const { outcome } = state;
  if (!outcome) return [headline('loading', 'Reading the core…', state.fileName)];
  if ('error' in outcome) return failure(outcome.error, state);
  const { report } = outcome;
  return [
    ...summary(report, state, send),
    hasNews(report) && warningSection(report),
    faultingStack(report, send),
    waitSection(report, send),
    threadTree(report, send),
    otherThreads(report, send),
    annotationSection(report),
    moduleSection(report.modules, send),
    !hasNews(report) && warningSection(report),
    provenance(state, send),
  ];
}

document.body.append(main);
send({ type: 'ready' });
