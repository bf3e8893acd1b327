// Which of a session's warnings deserve a notification. Nothing here needs the editor.
import type { DebugProtocol } from '@vscode/debugprotocol';

const WARNING = 'Warning: ';

export class WarningDigest {
  private warnings: string[] = [];
  private readonly missingLibraries: string[] = [];

  /** Returns whether the message was a warning. */
  note(message: DebugProtocol.ProtocolMessage): boolean {
    const { event } = message as DebugProtocol.Event;
    if (event === 'module') {
      const { path, isUserCode, symbolStatus } = (message as DebugProtocol.ModuleEvent).body.module;
      if (path && !isUserCode && symbolStatus === 'File not found') this.missingLibraries.push(path);
    }
    if (event !== 'output') return false;
    const { category, output } = (message as DebugProtocol.OutputEvent).body;
    if (category !== 'console' || !output.startsWith(WARNING)) return false;
    this.warnings.push(output.slice(WARNING.length).trim());
    return true;
  }

  /** Of the warnings since the last call. Most cores from elsewhere lack libraries, and their stacks show it. */
  take(): string | undefined {
    const news = this.warnings.filter((warning) => !this.missingLibraries.some((path) => warning.includes(path)));
    this.warnings = [];
    return news.length > 1 ? `${news[0]} (And ${news.length - 1} more.)` : news.at(0);
  }
}
