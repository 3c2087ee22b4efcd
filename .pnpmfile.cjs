// pnpm prints a banner to standard output before a script. `pnpm start` is the CLI, whose output must be its own.
module.exports = {
  hooks: {
    updateConfig: (config) => (process.argv.slice(2, 4).includes('start') ? { ...config, reporter: 'silent' } : config),
  },
};
