import { Dropdown, type Option, Tabs, toggleButton } from '../grid/controls';
import { h } from '../shared/dom';
import { findLaneType, type Format, FORMATS, LANE_SIZES } from './lane-types';
import type { Plan } from './plan';
import { NO_PREDICATE, type Settings, type Tab } from './settings';
import { sizeLetter } from './sheets';

/** The value of the option that follows the program. */
const AUTO = '';

const capitalized = (word: string) => word[0].toUpperCase() + word.slice(1);
const option = (value: string | number, label: string): Option => ({ value: String(value), label });

/** The first option says what following the program comes to, while it is the one chosen. */
function withAuto(
  options: Option[],
  chosen: string | number | undefined,
  inEffect: string | number | undefined,
): [Option[], string] {
  const label = chosen === undefined && options.find(({ value }) => value === String(inEffect))?.label;
  return [
    options.length > 1 ? [option(AUTO, label ? `${label} (auto)` : 'Auto'), ...options] : [],
    String(chosen ?? AUTO),
  ];
}

export class Toolbar {
  private readonly tabs = new Tabs('Kind of register', (tab) => this.change({ tab: tab as Tab }));
  private readonly traced = new Dropdown('Register', (traced) => this.change({ traced }));
  private readonly bank = new Dropdown('Bank', (bank) => this.change({ bank: bank || undefined }));
  private readonly laneSize = new Dropdown('Lanes', (size) => this.chooseSize(Number(size) || undefined));
  private readonly format = new Dropdown('Format', (format) => this.chooseFormat((format || undefined) as Format));
  private readonly predicate = new Dropdown('Predicate', (name) => this.change({ predicate: name || undefined }));
  private readonly tile = new Dropdown('Tile', (tile) => this.change({ tile: Number(tile) }));
  private readonly slices = new Dropdown('Slices', (slices) => this.change({ vertical: slices === 'vertical' }));
  private readonly filter = h('input', {
    'aria-label': 'Filter',
    placeholder: 'Filter (e.g. z0-3 p1)',
    spellcheck: false,
  });
  private readonly hideZero = toggleButton('Hide All-Zero Registers', 'eye-closed', (hideZero) =>
    this.change({ hideZero }),
  );
  private readonly usedFirst = toggleButton('Show Used Registers First', 'arrow-circle-up', (usedFirst) =>
    this.change({ usedFirst }),
  );
  private readonly wrap = toggleButton('Wrap Lanes', 'word-wrap', (wrap) => this.change({ wrap }));
  readonly element = h(
    'div',
    { class: 'toolbar' },
    ...[this.tabs, this.traced, this.bank, this.laneSize, this.format, this.predicate, this.tile, this.slices].map(
      (c) => c.element,
    ),
    h('div', { class: 'filter' }, this.filter, this.wrap, this.usedFirst, this.hideZero),
  );

  constructor(
    private readonly settings: () => Settings,
    private readonly change: (changes: Partial<Settings>) => void,
  ) {
    this.filter.value = settings().filter;
    this.filter.addEventListener('input', () => change({ filter: this.filter.value }));
  }

  update(plan: Plan, hasLanes: boolean): void {
    const settings = this.settings();
    const tabNames = {
      vectors: 'Vector',
      matrix: plan.matrix?.name.toUpperCase() ?? '',
      general: 'General',
      history: 'History',
    };
    this.tabs.update(
      plan.tabs.map((tab) => option(tab, tabNames[tab])),
      plan.tab,
    );
    const on = (tabs: Tab[], options: Option[]) => (tabs.includes(plan.tab) ? options : []);

    const sizes = LANE_SIZES.map((size) => option(size, `${size * 8}-bit`));
    const formats = FORMATS.map((format) => option(format, format === 'bfloat' ? 'BFloat' : capitalized(format)));
    const tabsWithLanes: Tab[] = hasLanes ? ['vectors', 'matrix', 'history'] : ['matrix'];
    const { size } = plan.tab === 'history' ? plan.rowType(plan.traced).type : plan.type;
    // Each vector has a format of its own.
    const format = plan.tab === 'matrix' ? plan.type.format : undefined;
    this.laneSize.update(...withAuto(on(tabsWithLanes, sizes), settings.laneSize, size));
    this.format.update(...withAuto(on(tabsWithLanes, formats), settings.format, format));
    this.traced.update(
      on(
        ['history'],
        plan.traceable.map((name) => option(name, name)),
      ),
      plan.traced,
    );

    const banks = plan.banks.map((bank) => option(bank, bank.toUpperCase()));
    const predicates = [option(NO_PREDICATE, 'None'), ...plan.predicates.map((name) => option(name, name))];
    this.bank.update(...withAuto(on(['vectors'], banks), settings.bank, plan.bank));
    this.predicate.update(...withAuto(on(['vectors'], predicates), settings.predicate, plan.predicate ?? NO_PREDICATE));

    const tileName = (tile: number) => `${plan.matrix?.name}${tile}.${sizeLetter(plan.type.size)}`;
    const tiles = Array.from({ length: plan.type.size }, (_, tile) => option(tile, tileName(tile)));
    const directions = ['horizontal', 'vertical'].map((direction) => option(direction, capitalized(direction)));
    this.tile.update(on(['matrix'], tiles), String(plan.tile));
    this.slices.update(on(['matrix'], directions), settings.vertical ? 'vertical' : 'horizontal');

    this.wrap.hidden = !hasLanes;
    for (const control of [this.filter, this.usedFirst, this.hideZero]) control.hidden = plan.tab === 'history';
    this.wrap.ariaPressed = String(settings.wrap);
    this.hideZero.ariaPressed = String(settings.hideZero);
    this.usedFirst.ariaPressed = String(settings.usedFirst);
  }

  // Where a size and a format do not go together, the later choice stands and the other goes back to automatic.

  private chooseSize(laneSize: number | undefined): void {
    const { format } = this.settings();
    this.change({ laneSize, format: laneSize && format && !findLaneType(laneSize, format) ? undefined : format });
  }

  private chooseFormat(format: Format | undefined): void {
    const { laneSize } = this.settings();
    this.change({ format, laneSize: laneSize && format && !findLaneType(laneSize, format) ? undefined : laneSize });
  }
}
