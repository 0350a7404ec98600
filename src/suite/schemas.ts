import config from '../../schema/config.schema.json' with { type: 'json' };
import suite from '../../schema/suite.schema.json' with { type: 'json' };

export const schemas: Record<string, object> = { 'suite.schema.json': suite, 'config.schema.json': config };
