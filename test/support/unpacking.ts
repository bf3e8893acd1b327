import { CollectingReporter } from '../../adapter/base/reporter';
import { unpack } from '../../adapter/binary/containers/unpack';
import { FileSource } from '../../adapter/binary/file-source';

/** All that `unpack` gives for a file. */
export async function unpacked(path, reporter = new CollectingReporter()) {
  const source = await unpack(new FileSource(path), reporter);
  const bytes = Buffer.from(source.read(0, source.size));
  source.close();
  return { name: source.name, bytes, warnings: reporter.warnings };
}
