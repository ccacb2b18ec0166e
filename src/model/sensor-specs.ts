import { Type, type Static } from '@sinclair/typebox';
import { closed, mapOf, scalar, text } from './schema.js';

/** What a rule says to each type of sensor. */
export const sensorSpecs = {
  snmp: closed(
    {
      table: Type.Optional(text('A table, as `IF-MIB::ifTable`, `ifTable` or its OID.')),
      scalars: Type.Optional(
        Type.Array(Type.String({ minLength: 1 }), {
          minItems: 1,
          description:
            'Single objects, such as `SNMPv2-MIB::sysUpTime`, read as one row. In place of `table`.',
        }),
      ),
    },
    'Poll an SNMP agent.',
  ),
  gnmi: closed({ path: text('The path to subscribe to.') }, 'Subscribe by gNMI.'),
  netconf: closed(
    {
      file: text('The file that defines the table.'),
      table: text("The table's name in that file."),
      args: Type.Optional(mapOf(scalar(), 'Arguments of the RPC.')),
    },
    'Poll a table by NETCONF.',
  ),
  ingest: closed({ topic: text('The topic that the rows are sent under.') }, 'Take rows that others send.'),
};

export type SensorType = keyof typeof sensorSpecs;
export type SensorSpecs = { [Type in SensorType]: Static<(typeof sensorSpecs)[Type]> };

export const SENSOR_TYPES = Object.keys(sensorSpecs) as SensorType[];
