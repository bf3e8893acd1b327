// One request of the web API in debuginfod(8).
import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { AtomicFile } from '../../base/atomic-file';
import { messageOf } from '../../base/errors';
import type { Task } from '../../base/reporter';
import { ElfFile } from '../../elf/elf-file';
import { type Artifact, cachedPath } from './debuginfod-cache';
import { requireSignature } from './ima-signature';

export { cachedPath };

const DEFAULT_TIMEOUT_SECONDS = 90;
const DEFAULT_MAX_SIZE = 16 * 2 ** 30;

/** The server cannot be reached or does not answer, so asking it for more is pointless. */
export class ServerDown extends Error {}

function setting(name: string, otherwise: number): number {
  const value = Number(process.env[name]);
  return value > 0 ? value : otherwise;
}

function request(server: URL, artifact: Artifact, signal: AbortSignal): Promise<Response> {
  const source = artifact.kind === 'source' ? artifact.path.split('/').map(encodeURIComponent).join('/') : '';
  const url = `${server.origin}${server.pathname.replace(/\/+$/, '')}/buildid/${artifact.buildId}/${artifact.kind}${source}`;
  const login = Buffer.from(decodeURIComponent(`${server.username}:${server.password}`)).toString('base64');
  return fetch(url, {
    signal,
    headers: { 'user-agent': 'corescope', ...(server.username && { authorization: `Basic ${login}` }) },
  });
}

/** Puts `artifact` in the cache. Gives false when the server does not have it. */
export async function download(
  server: URL,
  artifact: Artifact,
  task: Task,
  closing: AbortSignal,
  mustBeSigned: boolean,
): Promise<boolean> {
  const seconds = setting('DEBUGINFOD_TIMEOUT', DEFAULT_TIMEOUT_SECONDS);
  const controller = new AbortController();
  const stop = () => controller.abort();
  const silence = setTimeout(
    () => controller.abort(new ServerDown(`it sent nothing for ${seconds} s`)),
    seconds * 1000,
  );
  closing.addEventListener('abort', stop);
  try {
    const response = await request(server, artifact, controller.signal).catch((error: Error) => {
      throw error instanceof ServerDown ? error : new ServerDown(messageOf(error.cause ?? error));
    });
    if (response.status === 404) return false;
    if (response.status !== 200) throw new Error(`it answered with HTTP status ${response.status}`);
    await save(response, artifact, mustBeSigned, (fraction) => {
      silence.refresh();
      task.advance(fraction);
    });
    return true;
  } finally {
    clearTimeout(silence);
    closing.removeEventListener('abort', stop);
    stop();
  }
}

async function save(
  response: Response,
  artifact: Artifact,
  mustBeSigned: boolean,
  advance: (fraction?: number) => void,
): Promise<void> {
  const limit = setting('DEBUGINFOD_MAXSIZE', DEFAULT_MAX_SIZE);
  const total = Number(response.headers.get('x-debuginfod-size') ?? response.headers.get('content-length'));
  const path = cachedPath(artifact);
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  const file = new AtomicFile(path);
  try {
    let size = 0;
    for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
      if (Math.max(total, size + chunk.length) > limit) throw new Error(`the file is over the limit of ${limit} bytes`);
      file.write(chunk, size);
      size += chunk.length;
      advance(total > 0 ? size / total : undefined);
    }
    if (size < total) throw new Error('the transfer ended early');
    if (artifact.kind !== 'source' && buildIdOf(file.partialPath) !== artifact.buildId) {
      throw new Error('what it sent does not have that build ID');
    }
    if (mustBeSigned) await requireSignature(file.partialPath, response.headers.get('x-debuginfod-imasignature'));
    file.commit();
  } finally {
    file.discard();
  }
}

function buildIdOf(path: string): string | undefined {
  let file: ElfFile | undefined;
  try {
    file = ElfFile.open(path);
    return file.buildId();
  } catch {
    return undefined;
  } finally {
    file?.close();
  }
}
