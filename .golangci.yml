version: "2"

linters:
  default: standard
  enable:
    - errorlint
    - gocritic
    - misspell
    - nolintlint
    - unconvert
    - unparam
  settings:
    errcheck:
      # Messages have nowhere else to go, and a file that was only read has nothing to lose on closing.
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    misspell:
      mode: restricted
  exclusions:
    rules:
      - linters: [errcheck]
        source: "^\\s*defer (\\w+\\.Close|os\\.RemoveAll)\\("

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable:
    - gofmt
