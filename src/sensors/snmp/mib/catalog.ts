import { getOrCreate } from '../../../model/objects.js';
import { parentOf } from '../oid.js';
import type { MibObject } from './types.js';

/** Every known object, by name and by OID. Where modules describe the same OID, the earlier one names it. */
export class Catalog {
  private readonly byOid = new Map<string, MibObject>();
  private readonly byName = new Map<string, MibObject[]>();
  private readonly byParent = new Map<string, MibObject[]>();
  private readonly byAugmented = new Map<string, MibObject[]>();

  constructor(
    readonly objects: readonly MibObject[],
    readonly moduleNames: ReadonlySet<string>,
  ) {
    for (const object of objects) {
      const earlier = this.byOid.get(object.oid);
      if (!earlier || (earlier.role === 'node' && object.role !== 'node')) this.byOid.set(object.oid, object);
      append(this.byName, object.name, object);
      if (object.role === 'entry' || object.role === 'column')
        append(this.byParent, parentOf(object.oid), object);
      if (object.augments !== undefined) append(this.byAugmented, object.augments, object);
    }
  }

  at(oid: string): MibObject | undefined {
    return this.byOid.get(oid);
  }

  named(name: string): readonly MibObject[] {
    return this.byName.get(name) ?? [];
  }

  /** A table's entry, or an entry's columns. */
  childrenOf(oid: string): readonly MibObject[] {
    return this.byParent.get(oid) ?? [];
  }

  /** The object at this OID, or else the nearest above it. */
  nearest(oid: string): MibObject | undefined {
    for (let prefix = oid; prefix !== ''; prefix = parentOf(prefix)) {
      const object = this.at(prefix);
      if (object) return object;
    }
    return undefined;
  }

  /** The table that an object is, or is a part of. */
  tableOf({ role, oid }: MibObject): MibObject | undefined {
    if (role === 'table') return this.at(oid);
    if (role === 'entry') return this.at(parentOf(oid));
    return role === 'column' ? this.at(parentOf(parentOf(oid))) : undefined;
  }

  /** The entry itself, then every entry that AUGMENTS ties to it in either direction. */
  entriesSharingRows(entry: MibObject): MibObject[] {
    const entries = new Map([[entry.oid, entry]]);
    for (const { oid, augments } of entries.values()) {
      const base = augments === undefined ? undefined : this.at(augments);
      for (const other of [...(base ? [base] : []), ...(this.byAugmented.get(oid) ?? [])]) {
        if (!entries.has(other.oid)) entries.set(other.oid, other);
      }
    }
    return [...entries.values()];
  }
}

function append(groups: Map<string, MibObject[]>, key: string, object: MibObject): void {
  getOrCreate(groups, key, () => []).push(object);
}
