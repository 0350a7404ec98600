/** @type {import('mcp-jest').MatcherLibrary} */
export default {
  isbn(value) {
    if (typeof value !== 'string' || !/^\d{13}$/.test(value))
      return { matches: false, message: 'expected a string of 13 digits' };
    const sum = [...value].reduce((total, digit, index) => total + Number(digit) * (index % 2 === 0 ? 1 : 3), 0);
    return { matches: sum % 10 === 0, message: `the check digit of ${value} is wrong` };
  },

  order: (value, _options, context) =>
    context.match(value, { copies: { type: 'integer', min: 1 }, status: { enum: ['placed', 'packed'] } }),
};
