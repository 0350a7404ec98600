import config from '../../schema/config.schema.json' with { type: 'json' };
import suite from '../../schema/suite.schema.json' with { type: 'json' };

export const schemas: Record<string, object> = { 'suite.schema.json': suite, 'config.schema.json': config };

export const suiteSchema = suite;

// Importing only these types costs nothing at run time.
export type SuiteKey = keyof typeof suite.properties;
export type TestKey = keyof typeof suite.definitions.test.properties;
export type ServerSchema = typeof suite.properties.server;
