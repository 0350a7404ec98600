export type * from './matchers/types.js';
