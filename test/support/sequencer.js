// Jest starts with the largest files until it has timed them, which would leave the slowest to run alone at the end.
const { default: Sequencer } = require('@jest/test-sequencer');

const isSlow = ({ path }) => /test.(install.|properties)/.test(path);

module.exports = class extends Sequencer {
  async sort(tests) {
    const sorted = await super.sort(tests);
    return [...sorted.filter(isSlow), ...sorted.filter((test) => !isSlow(test))];
  }
};
