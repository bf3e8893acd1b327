import { REGISTER_ACTIONS, type RegisterAction, type RegisterMessages, type Stop } from '../../registers/messages';
import { Grid } from '../grid/grid';
import { HEADER } from '../grid/table';
import { h, present } from '../shared/dom';
import { connect } from '../shared/host';
import { arrange } from './arrange';
import { editCell } from './cell-editor';
import { ColumnWidths } from './columns';
import { asC, asCsv } from './copy';
import { follow, INITIALLY_FOLLOWED } from './following';
import { LANE_TYPES } from './lane-types';
import { makePlan, type Plan, sheetFor } from './plan';
import { registerTable } from './register-table';
import { DEFAULT_SETTINGS, type Settings } from './settings';
import type { Row } from './sheet';
import { statusItems } from './status';
import './style.css';
import { Toolbar } from './toolbar';

interface Selection {
  readonly row: Row;
  /** `HEADER` for the row's name. */
  readonly column: number;
}

const host = connect<RegisterMessages, Settings>(receive);
let settings: Settings = { ...DEFAULT_SETTINGS, ...host.getState() };
let followed = INITIALLY_FOLLOWED;
/** As it was in the innermost frame, so that a look at a caller does not lose it. */
let followedInnermost = INITIALLY_FOLLOWED;
let stop: Stop | undefined;
let plan: Plan | undefined;
let shownRows: readonly Row[] = [];

const columns = new ColumnWidths();
const grid = new Grid({ act, actionOfKey, onSelect: describeSelection });
const toolbar = new Toolbar(() => settings, change);
const status = h('div', { class: 'status quiet', role: 'status' });
const notice = h('p', { class: 'notice quiet', role: 'status' });

function draw(): void {
  for (const element of [toolbar.element, status]) element.hidden = !stop;
  grid.element.hidden = !stop;
  if (!stop) return;
  plan = makePlan(stop, settings, followed);
  const sheet = sheetFor(stop, plan, settings);
  const rows =
    plan.tab === 'history'
      ? sheet.rows.map((row) => ({ row, pinned: false, used: false, endsTop: false }))
      : arrange(sheet.rows, settings, stop.snapshot.instruction?.registers ?? []);
  const { hasLanes = false } = sheet;
  shownRows = rows.map(({ row }) => row);
  notice.textContent = rows.length > 0 ? '' : 'The filters hide every register.';
  grid.element.dataset.tab = plan.tab;
  grid.element.classList.toggle('scalars', !hasLanes && plan.tab !== 'matrix');
  toolbar.update(plan, hasLanes);
  grid.show((room) => registerTable(sheet, rows, columns, room, hasLanes && settings.wrap));
}

function selection(): Selection | undefined {
  const row = shownRows.find(({ name }) => name === grid.selectedLine?.key);
  return row && { row, column: grid.position.column };
}

/** The `when` clauses of the context menu in package.json read these. */
function describeSelection(): void {
  const selected = selection();
  grid.element.dataset.vscodeContext = JSON.stringify({
    webviewSection: selected && 'grid',
    editable: selected?.row.assign !== undefined && selected.column !== HEADER,
    retypable: selected?.row.type !== undefined,
    pinnable: plan?.tab !== 'history',
    traceable: plan?.tabs.includes('history') && plan.traceable.includes(selected?.row.name ?? ''),
    preventDefaultContextMenuItems: true,
  });
}

function change(changes: Partial<Settings>): void {
  settings = { ...settings, ...changes };
  host.setState(settings);
  draw();
}

function edit({ row, column }: Selection): void {
  const { assign } = row;
  const cell = column === HEADER ? undefined : row.cell(column);
  if (!assign || !cell || cell.look === 'note' || document.body.classList.contains('running')) return;
  const commit = (typed: string) => host.postMessage({ type: 'assign', assignments: assign(column, typed) });
  if (cell.look === 'on' || cell.look === 'off') return commit(cell.look === 'on' ? '0' : '1');
  const element = grid.revealSelection();
  if (element) editCell(element, `New value: ${cell.description}`, commit, grid.element);
}

function showAs({ row }: Selection): void {
  if (!row.type) return;
  const types = LANE_TYPES.map(({ name, size, format }) => ({ label: name, description: `${size * 8}-bit ${format}` }));
  const choices = [{ label: 'Default', description: 'as the program or the toolbar says' }, ...types];
  host.postMessage({ type: 'chooseType', register: plan?.tab === 'history' ? plan.traced : row.name, choices });
}

function applyType(register: string, label: string): void {
  const type = LANE_TYPES.find(({ name }) => name === label);
  // The slices of a tile all have one type.
  if (plan?.tab === 'matrix') change({ laneSize: type?.size, format: type?.format });
  else change({ rowTypes: { ...settings.rowTypes, [register]: type?.name } });
}

function togglePin({ row: { name } }: Selection): void {
  const { pinned } = settings;
  if (plan?.tab === 'history') return;
  change({ pinned: pinned.includes(name) ? pinned.filter((other) => other !== name) : [...pinned, name] });
}

function selectedText({ row, column }: Selection): string {
  return column === HEADER ? row.values().join(', ') : (row.values().at(column) ?? row.cell(column).text);
}

function actionOfKey(key: string, withControl: boolean): RegisterAction | undefined {
  const onHeader = grid.position.column === HEADER;
  if (withControl) return key === 'c' ? 'copyValue' : undefined;
  if (key === 'Enter' || key === 'F2') return onHeader ? 'showAs' : 'edit';
  if (key !== ' ') return undefined;
  return onHeader ? 'togglePin' : 'edit';
}

function act(name: string): void {
  const action = name === 'open' ? 'edit' : REGISTER_ACTIONS.find((known) => known === name);
  const copy = (text: string) => host.postMessage({ type: 'copy', text });
  const actions: Record<RegisterAction, (selection: Selection) => void> = {
    edit,
    showAs,
    togglePin,
    showHistory: ({ row }) => change({ tab: 'history', traced: row.name }),
    copyValue: (selection) => copy(selectedText(selection)),
    copyAsC: ({ row }) => copy(asC([row])),
    copyAsCsv: ({ row }) => copy(asCsv([row])),
    copyAllAsC: () => copy(asC(shownRows)),
    copyAllAsCsv: () => copy(asCsv(shownRows)),
  };
  const selected = selection();
  if (stop && action && selected) actions[action](selected);
}

function receive(message: RegisterMessages['incoming']): void {
  if (message.type === 'action') return act(message.action);
  if (message.type === 'typeChosen') return applyType(message.register, message.label);
  document.body.classList.toggle('running', message.type === 'running');
  grid.element.ariaBusy = String(message.type === 'running');
  if (message.type === 'running') return;
  stop = message.type === 'snapshot' ? message : undefined;
  notice.textContent = message.type === 'notice' ? message.text : '';
  if (stop) {
    followed = follow(followedInnermost, stop.snapshot);
    if (stop.snapshot.innermost) followedInnermost = followed;
    status.replaceChildren(...present(statusItems(stop.snapshot)));
  } else {
    followedInnermost = INITIALLY_FOLLOWED;
  }
  draw();
}

document.body.append(toolbar.element, notice, grid.element, status);
draw();
host.postMessage({ type: 'ready' });
