packages:
  - packages/*
  - apps/*
  - bench
  - checks
  - docs
  - examples
  - testing

# Lets `npx pnpm test` and `npx pnpm start` work in a fresh clone.
verifyDepsBeforeRun: install

# These ship their binaries as ordinary packages, so none needs its install script.
ignoredBuiltDependencies:
  - esbuild
  - koffi
  - unrs-resolver

# With .pnpmfile.cjs, this keeps pnpm's own messages out of `pnpm start ... > file`.
useStderr: true

# pkcs11 is an optional peer of tls, and tests with it. Nothing is built in that circle: turbo leaves peers out.
ignoreWorkspaceCycles: true
