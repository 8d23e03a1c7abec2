version: "2"
linters:
  default: standard
  enable:
    - errorlint
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - wastedassign
  settings:
    errcheck:
      # Failing to print to a terminal has no remedy. Files are written through internal/format/atomicfile, which checks.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: error-return
        - name: indent-error-flow
        - name: receiver-naming
        - name: redefines-builtin-id
        - name: unused-parameter
formatters:
  enable:
    - gofmt
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
run:
  allow-parallel-runners: true
