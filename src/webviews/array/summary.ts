import type { ArrayIndex, ArrayShape, FoundElement } from '../../../adapter/dap/messages';
import { button, h } from '../shared/dom';
import { rounded } from './number-text';
import type { RunningScan } from './running-scan';
import { subscriptsOf } from './subscripts';

const counted = (count: number, words: string) => (count > 0 ? [`${count.toLocaleString('en')} ${words}`] : []);

/** What the scan of the whole array has found. Each find is a link to its element. */
export class Summary {
  private readonly found: (FoundElement | undefined)[] = [];
  private readonly links;
  private readonly remark = h('span', { class: 'quiet' });
  readonly element;

  constructor(goTo: (index: ArrayIndex) => void) {
    this.links = [0, 1, 2].map((at) => button({ class: 'link' }, () => this.found[at] && goTo(this.found[at].index)));
    this.element = h('div', { class: 'summary' }, ...this.links, this.remark);
  }

  update(shape: ArrayShape, { findings, progress, problem }: RunningScan): void {
    const { minimum, maximum, firstNonFinite, nans = 0, infinities = 0, unknown = 0 } = findings ?? {};
    const soFar = progress < 1 ? ' so far' : '';
    const items = [
      [minimum, `Minimum${soFar} ${rounded(minimum?.text ?? '')}`],
      [maximum, `Maximum${soFar} ${rounded(maximum?.text ?? '')}`],
      [firstNonFinite, 'First NaN or infinity'],
    ] as const;
    items.forEach(([element, text], at) => {
      this.found[at] = element;
      const title = element && `${subscriptsOf(shape, element.index)} = ${element.text}`;
      Object.assign(this.links[at], { hidden: !element, textContent: text, title });
    });
    const counts = [
      ...counted(nans, 'NaN'),
      ...counted(infinities, 'infinite'),
      ...counted(unknown, 'not known'),
      ...(progress < 1 ? [problem ?? `Scanning, ${Math.floor(progress * 100)}%`] : []),
    ];
    this.remark.textContent = counts.join(', ') || 'All finite';
  }
}
