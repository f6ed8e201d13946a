// A transform that leaves a module to Node's own require. Jest would load and warm it up anew for each test file.
// Only for modules that no test or code of ours changes, and that take objects of another realm.
module.exports = {
  process: (_code, path) => ({ code: `module.exports = requireOutsideSandbox(${JSON.stringify(path)});` }),
};
