import type { CoreGroup, GroupedCore } from '../../../adapter/dap/messages';
import { disclosure, link, paged, prose, section, type Send } from '../overview/elements';
import { stackTable } from '../overview/stacks';
import { byText } from '../overview/waits';
import { type Child, classes, h } from '../shared/dom';

const GROUPS_SHOWN = 100;
const CORES_SHOWN = 48;

/** The length of the folder that all the files are in, with its last separator. */
function commonFolderLength(groups: readonly CoreGroup[]): number {
  const files = groups.flatMap(({ cores }) => cores.map(({ file }) => file)).sort();
  const [first, last] = [files[0], files[files.length - 1]];
  let length = 0;
  while (length < first.length && first[length] === last[length]) length++;
  return first.slice(0, length).replace(/[^/\\]*$/, '').length;
}

class GroupTable {
  private readonly folderLength: number;
  private readonly hasRanks: boolean;

  constructor(
    private readonly groups: readonly CoreGroup[],
    private readonly send: Send,
  ) {
    this.folderLength = commonFolderLength(groups);
    this.hasRanks = groups.some(({ ranks }) => ranks);
  }

  rows(): HTMLElement[] {
    const headings = h(
      'div',
      { class: 'group headings quiet' },
      ...this.cells('Cores', 'Ranks', ['Cause'], 'Signature'),
    );
    return [headings, ...paged([...this.groups.keys()], GROUPS_SHOWN, 'group', (index) => this.row(index))];
  }

  private cells(count: Child, ranks: string | undefined, cause: Child[], signature: Child): Child[] {
    return [
      h('span', { class: 'count' }, count),
      this.hasRanks && h('span', { class: 'ranks', title: ranks }, ranks),
      h('span', { class: 'cause' }, ...cause),
      h('span', { class: 'signature quiet optional' }, signature),
    ];
  }

  private row(index: number): HTMLElement {
    const { cores, isRare, ranks, signature, example } = this.groups[index];
    const count = h('span', { class: 'badge' }, cores.length.toLocaleString('en'));
    // A core that is cut short can have a signature of its own.
    const doubt = cores.every(({ warnings }) => warnings) && cores[0].warnings?.join('\n');
    const cause = [
      ...prose(example.cause.summary),
      isRare && h('span', { class: 'tag' }, 'rare'),
      doubt && h('span', { class: 'tag', title: doubt }, 'has warnings'),
    ];
    const cells = this.cells(count, ranks, cause, h('span', { class: 'code' }, signature));
    const summary = h('span', { class: classes('group', isRare && 'rare') }, ...cells);
    return disclosure(`group-${signature}`, this.groups.length === 1, [summary], () => this.details(index));
  }

  private details(group: number): Child[] {
    const { cores, example } = this.groups[group];
    const { cause, faultingThread } = example;
    const { stack } = faultingThread;
    // One signature can hold several lines of a function.
    const places = byText([...cores.keys()], (core) => cores[core].place ?? '').sort(
      ([, a], [, b]) => a.length - b.length,
    );
    return [
      ...places.map(([place, indexes]) =>
        h(
          'p',
          { class: 'cores' },
          places.length > 1 && h('span', { class: 'code' }, place),
          ...paged(indexes, CORES_SHOWN, 'core', (core) => this.coreLink(cores[core], group, core)),
        ),
      ),
      h('p', { class: 'quiet' }, `In ${example.file.slice(this.folderLength)}:`),
      cause.message && h('p', { class: 'code message' }, cause.message),
      ...(cause.findings ?? []).map(({ summary }) => h('p', {}, ...prose(summary))),
      ...stackTable(stack, 'The faulting stack', this.send, stack.frames[cause.frame ?? -1]),
    ];
  }

  private coreLink({ file, rank, host, summary }: GroupedCore, group: number, core: number): HTMLElement {
    const open = link(file.slice(this.folderLength), summary, () => this.send({ type: 'openCore', group, core }));
    const place = rank !== undefined && ` rank ${rank}${host ? ` on ${host}` : ''}`;
    return h('span', { class: 'core' }, open, h('span', { class: 'quiet' }, place));
  }
}

export function groupSection(groups: readonly CoreGroup[], send: Send): HTMLElement {
  return section('groups', 'Groups', 'smallest first', true, () => new GroupTable(groups, send).rows());
}
