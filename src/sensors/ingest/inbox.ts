import type { Happening } from '../../model/rows.js';
import { getOrCreate } from '../../model/objects.js';

export interface Mailbox {
  device: string;
  topic: string;
  /** What else senders may call the device. */
  aliases: readonly string[];
  /** The replica that runs the device, if that is another. */
  replica?: string | undefined;
  take: (happening: Happening) => void;
  /** Hands on the events that it has gathered. A stream keeps to its periods. */
  flushEvents: () => void;
}

/** Where the API leaves rows for the subscriptions to ingest topics. */
export class Inbox {
  private readonly byDevice = new Map<string, Set<Mailbox>>();
  private readonly byAlias = new Map<string, Set<Mailbox>>();

  /** What has been accepted must not be lost when its subscription stops. */
  flushEvents(): void {
    for (const mailboxes of this.byDevice.values()) for (const mailbox of mailboxes) mailbox.flushEvents();
  }

  /** Gives the way to remove it. */
  add(mailbox: Mailbox): () => void {
    const aliases = [mailbox.device, ...mailbox.aliases].map(
      (alias) => [this.byAlias, alias.toLowerCase()] as const,
    );
    const places = [[this.byDevice, mailbox.device] as const, ...aliases];
    for (const [index, name] of places) getOrCreate(index, name, () => new Set()).add(mailbox);
    return () => {
      for (const [index, name] of places) {
        index.get(name)?.delete(mailbox);
        if (index.get(name)?.size === 0) index.delete(name);
      }
    };
  }

  /** Those of the device with this name, or else of the one device that has it as an alias. */
  of(name: string): Mailbox[] {
    const mailboxes = [...(this.byDevice.get(name) ?? this.byAlias.get(name.toLowerCase()) ?? [])];
    return mailboxes.every(({ device }) => device === mailboxes[0]?.device) ? mailboxes : [];
  }
}
