import { statSync } from 'node:fs';
import { Cancelled, messageOf } from '../../base/errors';
import type { Reporter } from '../../base/reporter';
import { printable } from '../../base/text';
import type { Artifact } from './debuginfod-cache';
import { isFile, lastName } from './host-paths';

const PARALLEL_DOWNLOADS = 4;
/** Node takes tens of milliseconds to load its HTTP client, which the first stack should not wait for. */
const START_DELAY_MS = 200;
/** elfutils takes up to 64 bytes. */
const BUILD_ID = /^([0-9a-f]{2}){2,64}$/;

const transfers = () => require('./debuginfod-download') as typeof import('./debuginfod-download');

export interface Arrival {
  readonly kind: Artifact['kind'];
  /** Of the module that asked. Its search now finds the file. */
  readonly buildId: string;
}

interface Job {
  readonly artifact: Artifact;
  readonly title: string;
  /** Several modules can share one dwz file. */
  readonly askers: Set<string>;
}

/** Fetches files by build ID in the background. With no server named, it does nothing at all. */
export class Debuginfod {
  private readonly servers = new Set<URL>();
  /** Those whose files must have an IMA signature. */
  private readonly signing = new Set<URL>();
  private readonly jobs = new Map<string, Job>();
  private readonly waiting: Job[] = [];
  private readonly workers = new Set<Promise<void>>();
  private readonly listeners: ((arrival: Arrival) => void)[] = [];
  private closing: AbortController | undefined;
  readonly isEnabled: boolean;

  constructor(
    urls: readonly string[] | undefined,
    private readonly reporter: Reporter,
    /** The places in the cache of the files that no server gave. */
    private readonly unavailable = new Set<string>(),
  ) {
    let isEnforcing = false;
    for (const url of (urls ?? process.env.DEBUGINFOD_URLS?.split(/\s+/) ?? []).filter(Boolean)) {
      // These words are about the servers after them. One that we do not know may demand a check too.
      if (/^ima:[a-z]+$/.test(url)) {
        isEnforcing = url !== 'ima:ignore';
        if (isEnforcing && url !== 'ima:enforcing')
          reporter.warn(`The debuginfod policy ${url} is taken as ima:enforcing.`);
        continue;
      }
      // Like curl, and so like the other clients, take a bare host name for HTTP.
      const full = url.includes('://') ? url : `http://${url}`;
      if (/^https?:/i.test(full) && URL.canParse(full)) {
        const server = new URL(full);
        this.servers.add(server);
        if (isEnforcing) this.signing.add(server);
      } else
        reporter.warn(
          `The debuginfod server ${url.replace(/[^/]*@/, '')} is not an HTTP or HTTPS address, and is ignored.`,
        );
    }
    this.isEnabled = this.servers.size > 0;
  }

  onArrival(listener: (arrival: Arrival) => void): void {
    this.listeners.push(listener);
  }

  /** The path of a file that is in the cache. Otherwise starts to fetch it, once, on behalf of the module `asker`. */
  find(artifact: Artifact, name: string, asker = artifact.buildId): string | undefined {
    if (!this.isEnabled || !BUILD_ID.test(artifact.buildId)) return undefined;
    const path = transfers().cachedPath(artifact);
    // An empty file is another client's note that it found nothing.
    if (isFile(path) && statSync(path).size > 0) return path;
    if (!this.jobs.has(path) && !this.unavailable.has(path)) {
      const what = artifact.kind === 'debuginfo' ? `debug information for ${lastName(name)}` : lastName(name);
      const job = { artifact, title: printable(what), askers: new Set<string>() };
      this.jobs.set(path, job);
      this.waiting.push(job);
      if (this.workers.size < PARALLEL_DOWNLOADS) this.startWorker();
    }
    this.jobs.get(path)?.askers.add(asker);
    return undefined;
  }

  /** Waits until nothing is being fetched. */
  async settled(): Promise<void> {
    while (this.workers.size > 0) await Promise.all(this.workers);
  }

  close(): void {
    this.servers.clear();
    this.closing?.abort();
  }

  private startWorker(): void {
    this.closing ??= new AbortController();
    const { signal } = this.closing;
    const work = async () => {
      await new Promise((resolve) => setTimeout(resolve, START_DELAY_MS));
      for (let job = this.waiting.shift(); job; job = this.waiting.shift()) await this.fetch(job, signal);
      this.workers.delete(worker);
    };
    const worker = work();
    this.workers.add(worker);
  }

  private async fetch({ artifact, title, askers }: Job, closing: AbortSignal): Promise<void> {
    for (const server of this.servers) {
      const task = this.reporter.begin(`Downloading ${title}`);
      try {
        if (!(await transfers().download(server, artifact, task, closing, this.signing.has(server)))) continue;
        for (const buildId of askers) for (const listener of this.listeners) listener({ kind: artifact.kind, buildId });
        return;
      } catch (error) {
        if (error instanceof Cancelled || closing.aborted) return;
        this.report(error, server, title);
      } finally {
        task.finish();
      }
    }
    if (!closing.aborted) this.unavailable.add(transfers().cachedPath(artifact));
  }

  private report(error: unknown, server: URL, title: string): void {
    const cause = printable(messageOf(error));
    if (!(error instanceof transfers().ServerDown))
      this.reporter.warn(`Cannot download ${title} from ${server.origin}: ${cause}.`);
    else if (this.servers.delete(server))
      this.reporter.warn(`The debuginfod server ${server.origin} is not asked again: ${cause}.`);
  }
}
