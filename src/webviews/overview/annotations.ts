import type { CrashReport } from '../../../adapter/dap/messages';
import { type Child, h } from '../shared/dom';
import { counted, section, table } from './elements';

export function annotationSection({ process: { annotations } }: CrashReport): Child {
  if (!annotations) return undefined;
  const rows = () =>
    annotations.map(({ name, value }) => h('tr', {}, h('td', {}, name), h('td', { class: 'wide code' }, value)));
  return section('annotations', 'Annotations', counted(annotations.length, 'annotation'), false, () => [
    table('Annotations', ['Name', 'Value'], rows()),
  ]);
}
