// The cores of a folder, grouped by signature.
import type { CoresReport } from '../../../adapter/dap/messages';
import { mapStrings } from '../../debug/configuration';
import type { FolderMessages, OverviewState } from '../../overview/messages';
import { counted, fileName, notice, section, type Send, visible } from '../overview/elements';
import { action, headline, provenance } from '../overview/summary';
import { type Child, h, present } from '../shared/dom';
import { connect } from '../shared/host';
import { groupSection } from './groups';
import './style.css';

const main = h('main');
const host = connect<FolderMessages>((state) => {
  main.ariaBusy = String(state.isReading);
  main.replaceChildren(...present(page(mapStrings(state, visible))));
});
const send: Send = (request) => host.postMessage(request);

function reading({ progress, fileName: folder }: OverviewState<CoresReport>): Child[] {
  const title = progress ? `Reading core ${progress.done + 1} of ${progress.total}…` : 'Looking for cores…';
  return [headline('loading', title, folder)];
}

function actions(): HTMLElement {
  return h(
    'div',
    { class: 'actions' },
    action('Read Again', () => send({ type: 'reload' })),
    action('Copy Report', () => send({ type: 'copy' })),
    action('Locate the Program…', () => send({ type: 'locate', wanted: { what: 'program' } })),
    action('Choose a Sysroot…', () => send({ type: 'locate', wanted: { what: 'sysroot' } })),
  );
}

function noticeSection(key: string, title: string, texts: readonly string[], open: boolean): Child {
  const notices = () => texts.map((text) => notice('warning', text));
  return texts.length > 0 && section(key, title, String(texts.length), open, notices);
}

function page(state: OverviewState<CoresReport>): Child[] {
  const { outcome, fileName: folder } = state;
  if (!outcome || state.isReading) return reading(state);
  if ('error' in outcome) {
    const error = h('p', { class: 'failure', role: 'alert' }, outcome.error);
    return [headline('info', 'No cores were read.', folder), error, actions(), provenance(state, send)];
  }
  const { groups, unreadable, warnings } = outcome.report;
  const cores = groups.flatMap((group) => group.cores);
  const programs = [...new Set(cores.map(({ program }) => program))];
  const subtitle = [
    folder,
    programs.length === 1 ? programs[0] : counted(programs.length, 'program'),
    unreadable.length > 0 && `${counted(unreadable.length, 'file')} not read`,
  ];
  const title = `${counted(cores.length, 'core')} in ${counted(groups.length, 'group')}`;
  const errors = unreadable.map(({ file, error }) => (error.includes(file) ? error : `${fileName(file)}: ${error}`));
  return [
    headline('error', title, subtitle.filter(Boolean).join(' · ')),
    actions(),
    groups.length > 0 && groupSection(groups, send),
    noticeSection('unreadable', 'Not Read', errors, true),
    noticeSection('warnings', 'Warnings', [...cores.flatMap((core) => core.warnings ?? []), ...warnings], false),
    provenance(state, send),
  ];
}

document.body.append(main);
send({ type: 'ready' });
