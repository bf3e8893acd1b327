// Small controls that look like the workbench's own. Each is made once and updated, so that focus stays where it is.
import { button, h, icon } from '../shared/dom';

export interface Option {
  readonly value: string;
  readonly label: string;
}

export class Dropdown {
  private readonly select = h('select');
  readonly element: HTMLElement;

  constructor(label: string, onChoose: (value: string) => void) {
    this.select.ariaLabel = label;
    this.select.addEventListener('change', () => onChoose(this.select.value));
    const box = h('span', { class: 'select' }, this.select, icon('chevron-down'));
    this.element = h('label', { class: 'dropdown' }, h('span', { class: 'quiet' }, label), box);
  }

  /** It is hidden when there are no options. */
  update(options: readonly Option[], chosen: string): void {
    this.element.hidden = options.length === 0;
    this.select.replaceChildren(...options.map(({ value, label }) => h('option', { value }, label)));
    this.select.selectedIndex = Math.max(
      0,
      options.findIndex(({ value }) => value === chosen),
    );
  }
}

export class Tabs {
  readonly element = h('div', { class: 'tabs', role: 'tablist' });

  constructor(
    label: string,
    private readonly onChoose: (value: string) => void,
  ) {
    this.element.ariaLabel = label;
    this.element.addEventListener('keydown', ({ key, target }) => {
      const { previousElementSibling, nextElementSibling } = target as Element;
      const neighbour = { ArrowLeft: previousElementSibling, ArrowRight: nextElementSibling }[key];
      (neighbour as HTMLElement | null | undefined)?.click();
    });
  }

  update(options: readonly Option[], chosen: string): void {
    const hadFocus = this.element.contains(document.activeElement);
    const tab = ({ value, label }: Option) => {
      const attributes = { role: 'tab', 'aria-selected': value === chosen, tabindex: value === chosen ? 0 : -1 };
      return button(attributes, () => this.onChoose(value), label);
    };
    this.element.replaceChildren(...options.map(tab));
    if (hadFocus) this.element.querySelector<HTMLElement>('[tabindex="0"]')?.focus();
  }
}

export function toggleButton(label: string, iconName: string, onToggle: (on: boolean) => void): HTMLElement {
  const attributes = { class: 'toggle', title: label, 'aria-label': label };
  const element: HTMLElement = button(attributes, () => onToggle(element.ariaPressed !== 'true'), icon(iconName));
  return element;
}
