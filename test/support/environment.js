// What the unit tests run in: Jest's sandbox, without two costs that have nothing to do with what is tested.
const { TestEnvironment } = require('jest-environment-node');
const process = require('node:process');

// Every Node process that a test starts would parse these, and none of them reaches a network.
const { NODE_EXTRA_CA_CERTS } = process.env;

module.exports = class extends TestEnvironment {
  async setup() {
    await super.setup();
    for (const { env } of [process, this.global.process]) delete env.NODE_EXTRA_CA_CERTS;
    // For load-once.js.
    this.global.requireOutsideSandbox = require;
  }

  async teardown() {
    if (NODE_EXTRA_CA_CERTS !== undefined) Object.assign(process.env, { NODE_EXTRA_CA_CERTS });
    await super.teardown();
  }
};
