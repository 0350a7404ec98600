/** On a CONNECT request from the preload, it says that the tunnel is to open without the usual reply. */
export const NO_REPLY_HEADER = 'mcp-jest-no-reply';
