// The top of the overview: why the program died, and what can be done next.
import type { CrashReport, ReportedSignal } from '../../../adapter/dap/messages';
import type { OverviewState } from '../../overview/messages';
import { button, type Child, h, icon } from '../shared/dom';
import { link, notice, prose, section, type Send } from './elements';
import { findingList } from './findings';

export function headline(kind: 'error' | 'info' | 'loading', title: string, subtitle: string): HTMLElement {
  return h('header', {}, icon(kind), h('div', {}, h('h1', {}, ...prose(title)), h('p', { class: 'quiet' }, subtitle)));
}

export function action(text: string, onClick: () => void, iconName?: string): HTMLElement {
  return button({ class: iconName ? 'button primary' : 'button' }, onClick, iconName && icon(iconName), text);
}

function signalText({ name, meaning, code, sender }: ReportedSignal, processId?: number): Child[] {
  const why = code?.name && [code.name, code.meaning].filter(Boolean).join(': ');
  const details = [meaning, why, sender !== undefined && sender !== processId && `sent by process ${sender}`].filter(
    Boolean,
  );
  return [h('span', { class: 'code' }, name), h('span', { class: 'quiet' }, details.join(' · '))];
}

function facts({ process, signal, instruction, cause }: CrashReport): HTMLElement {
  const code = (text?: string) => text && [h('span', { class: 'code' }, text)];
  const rows: [string, Child[] | '' | undefined][] = [
    ['Message', code(cause.message)],
    ['Exception', code(cause.exceptionType)],
    ['Command line', code(process.commandLine)],
    ['System', process.system && [process.system]],
    ['Signal', signal && signalText(signal, process.id)],
    ['Address', code(signal?.address)],
    [
      'Instruction',
      instruction && [
        h('span', { class: 'code' }, instruction.text),
        h('span', { class: 'quiet' }, `at ${instruction.address}`),
      ],
    ],
  ];
  return h(
    'dl',
    {},
    ...rows.flatMap(([term, value]) => (value ? [h('dt', { class: 'quiet' }, term), h('dd', {}, ...value)] : [])),
  );
}

/** What was used besides the core itself. */
export function provenance({ launchName, picked }: OverviewState<unknown>, send: Send): Child {
  if (picked.length === 0)
    return (
      launchName !== undefined && h('p', { class: 'quiet' }, `Opened with the launch configuration “${launchName}”.`)
    );
  const forget = link('Forget', 'Stop using the files that you chose', () => send({ type: 'forget' }));
  return h(
    'p',
    { class: 'quiet picked' },
    `Using ${picked.map(([key, value]) => `${key} ${value}`).join('; ')}. `,
    forget,
  );
}

export function summary(report: CrashReport, state: OverviewState, send: Send): Child[] {
  const { cause, process } = report;
  const subtitle = [process.name, process.id !== undefined && `process ${process.id}`, process.cpu, state.fileName];
  return [
    headline(cause.kind === 'no-signal' ? 'info' : 'error', cause.summary, subtitle.filter(Boolean).join(' · ')),
    h(
      'div',
      { class: 'actions' },
      action('Start Debugging', () => send({ type: 'debug' }), 'debug-alt'),
      state.isTrusted && action('Save as Launch Configuration', () => send({ type: 'save' })),
      action('Copy Report', () => send({ type: 'copy' })),
    ),
    !state.isTrusted &&
      notice('info', 'This workspace is not trusted, so its launch.json is not used. Debugging will ask for trust.'),
    findingList(report, send),
    facts(report),
  ];
}

/** The table of modules already tells which are missing. */
export function hasNews({ warnings, modules }: CrashReport): boolean {
  const missing = modules.filter(({ binary }) => binary === 'missing');
  return warnings.some((warning) => !missing.some(({ path }) => warning.includes(path)));
}

export function warningSection(report: CrashReport): Child {
  const { warnings } = report;
  const notices = () => warnings.map((warning) => notice('warning', warning));
  return warnings.length > 0 && section('warnings', 'Warnings', String(warnings.length), hasNews(report), notices);
}
