version: "2"

linters:
  default: standard
  enable:
    - errorlint
    - gocritic
    - misspell
    - nolintlint
    - unconvert
  settings:
    errcheck:
      # Messages have nowhere else to go, and a file that was only read has nothing to lose on closing.
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    govet:
      # It asks for Gazelle's v2 packages, and gazelle_binary takes only a v1 language.
      disable: [inline]
    misspell:
      mode: restricted
  exclusions:
    rules:
      - linters: [errcheck]
        source: "^\\s*defer (\\w+\\.Close|os\\.RemoveAll)\\("
      # These return the diagnostic that they have added to a list, so that a hint can follow.
      - linters: [errcheck]
        text: "\\b(Errorf|Warnf|Hintf|Notef|Causef|For|report|([Dd]iags|[Ff]aults|notes|met)\\.Add)` is not checked"
      # As for inline, above.
      - linters: [staticcheck]
        text: "SA1019: .*bazel-gazelle/v2/"

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable:
    - gofmt
