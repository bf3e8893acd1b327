import type { ReportedModule } from '../../../adapter/dap/messages';
import type { Wanted } from '../../overview/messages';
import { type Child, h, icon } from '../shared/dom';
import { counted, link, section, type Send, table } from './elements';

const BINARY_STATES = {
  found: ['check', 'Found'],
  'in-core': ['check', 'In the core'],
  missing: ['warning', 'Missing'],
  mismatch: ['error', 'Wrong build'],
};

const lacksBinary = ({ binary }: ReportedModule) => binary === 'missing' || binary === 'mismatch';

function stateCell([iconName, text]: string[], path: string | undefined, action: Child): HTMLElement {
  return h('td', {}, h('span', { class: 'state', title: path }, icon(iconName), h('span', {}, text), action));
}

function moduleRow(module: ReportedModule, send: Send): HTMLElement {
  const { name, path, binary, hasDebugInfo, symbolFilePath } = module;
  const locate = (what: string, wanted: Wanted) =>
    link('Locate…', `Choose ${what}`, () => send({ type: 'locate', wanted }));
  const binaryAction =
    lacksBinary(module) && locate(name, module.isProgram ? { what: 'program' } : { what: 'library', path });
  const debugAction =
    binary === 'found' && !hasDebugInfo && locate(`the debug file of ${name}`, { what: 'debugInfo', path });
  const withoutDwarf = symbolFilePath ? ['check', 'Breakpad symbols'] : ['dash', 'None'];
  return h(
    'tr',
    { 'data-module': name },
    h('td', { class: 'wide', title: `${path}\n${module.start}–${module.end}` }, name),
    stateCell(BINARY_STATES[binary], module.binaryPath, binaryAction),
    stateCell(hasDebugInfo ? ['check', 'Found'] : withoutDwarf, module.debugInfoPath ?? symbolFilePath, debugAction),
    h('td', { class: 'code quiet build-id' }, module.buildId ?? 'none'),
  );
}

export function moduleSection(modules: readonly ReportedModule[], send: Send): HTMLElement {
  const lacking = modules.filter(lacksBinary).length;
  const note = counted(modules.length, 'module') + (lacking > 0 ? ` · ${lacking} not found` : '');
  const sysroot = link('Choose a sysroot…', 'A folder that stands for / of the crashed machine', () =>
    send({ type: 'locate', wanted: { what: 'sysroot' } }),
  );
  return section('modules', 'Modules', note, true, () => [
    table(
      'Modules',
      ['Module', 'Binary', 'Debug info', 'Build ID'],
      modules.map((module) => moduleRow(module, send)),
    ),
    lacking > 0 && h('p', { class: 'quiet' }, 'Is this core from another machine or a container? ', sysroot),
  ]);
}
