// V8 takes a code cache from any Node.js of the same major version and then misreads it, so one that was made by 20.20.2
// crashes 20.20.0. The file's name therefore says which build of Node.js made it, and no other build finds it.
const { statSync } = require('node:fs');
const { join } = require('node:path');

// The size tells an official build from a distribution's. The program may have been deleted by an upgrade.
const size = statSync(process.execPath, { throwIfNoEntry: false })?.size;
const build = [process.version, process.platform, process.arch, size].join('-');

exports.cacheFile = join(__dirname, `../dist/cli-${build}.cache`);
