// scripts/build.js compiles validators.js from the files in schema/.
export function suite(value: unknown): boolean;
export function config(value: unknown): boolean;
