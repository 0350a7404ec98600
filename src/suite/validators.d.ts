// scripts/build.js compiles validators.js from the files in schema/.
import type { ValidateFunction } from 'ajv';

export const suite: ValidateFunction;
export const config: ValidateFunction;
