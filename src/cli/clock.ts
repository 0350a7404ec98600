// The build puts this in place of the command's global `performance`, whose first use loads ten modules of Node.js.
const now = (): number => process.uptime() * 1000;

export const performance = { now, timeOrigin: Date.now() - now() };
