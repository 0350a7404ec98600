// scripts/build.js bundles page.ts and page.css, and puts them in under these names.
declare const PAGE_SCRIPT: string;
declare const PAGE_STYLE: string;
